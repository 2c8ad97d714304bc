PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# What depends most on the versions of Python and Cirq, and on those of the other libraries.
NEWEST_TESTS := tests/circuits tests/cli tests/user_code tests/engines/test_limits.py \
	tests/engines/quantum/test_quantum_functions.py tests/sweeps/test_task_identity.py \
	tests/plugins/test_qasm.py tests/toolkit/test_export.py
OLDEST_TESTS := tests/circuits/test_cirq_losses.py tests/cli/test_typed_input.py \
	tests/pictures/test_plots.py tests/reports tests/workers
PYTEST := -m pytest --numprocesses auto --maxprocesses 4 --dist worksteal --durations 15

.PHONY: setup demo test test-slow test-newest test-oldest lint docs notebook bench clean

setup: $(VENV)/installed

$(VENV)/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/sponge-q run consistency
	$(BIN)/sponge-q run grover --capacity 256 --param iterations=10

test: setup
	$(BIN)/python $(PYTEST)

test-slow: setup
	$(BIN)/python $(PYTEST) -m slow

test-newest: setup
	python="$${NEWEST_PYTHON:-$$(.ci/newest-python)}" && \
		$(BIN)/uv venv --quiet --clear --python "$$python" $(VENV)-newest
	$(BIN)/uv pip install --quiet --python $(VENV)-newest --upgrade \
		--editable . hypothesis pytest pytest-xdist qiskit qsimcirq
	SPONGE_Q_OTHER_PYTHON=$(abspath $(BIN))/python $(VENV)-newest/bin/python $(PYTEST) $(NEWEST_TESTS)

# Every dependency at the lower bound that setup.cfg declares.
test-oldest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-oldest
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest --resolution lowest-direct --editable '.[dask]'
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest hypothesis pandas pytest pytest-xdist
	$(VENV)-oldest/bin/python $(PYTEST) -m "" $(OLDEST_TESTS)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy sponge_q simulators distinguishers
	$(BIN)/lint-imports --no-cache --no-logo

docs: setup
	$(BIN)/python docs/site/build.py build/docs

notebook: setup
	$(BIN)/jupytext --quiet --to ipynb --update --output docs/walk-through.ipynb docs/walk-through.md \
		--update-metadata '{"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}, "jupytext": null}'

bench: setup
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) $(VENV)-newest $(VENV)-oldest build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
