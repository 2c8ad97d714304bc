PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# What depends most on the versions of Python and Cirq.
VERSION_TESTS := $(patsubst %,tests/test_%.py,cirq_features cirq_losses cli export gates limits \
	quantum_functions rules soundness stored_circuits task_identity typed_input)
PYTEST := -m pytest --numprocesses auto --maxprocesses 4

.PHONY: setup demo test test-slow test-newest test-oldest lint bench clean

setup: $(VENV)/installed

$(VENV)/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/sponge-q run consistency
	$(BIN)/sponge-q run quantum-consistency

test: setup
	$(BIN)/python $(PYTEST)

test-slow: setup
	$(BIN)/python -m pytest -m slow

test-newest: setup
	python="$${NEWEST_PYTHON:-$$(.ci/newest-python)}" && "$$python" -m venv $(VENV)-newest
	$(VENV)-newest/bin/python -m pip install --quiet --upgrade --upgrade-strategy eager \
		--editable . hypothesis pytest pytest-xdist qsimcirq
	SPONGE_Q_OTHER_PYTHON=$(abspath $(BIN))/python $(VENV)-newest/bin/python $(PYTEST) $(VERSION_TESTS)

# Every dependency at the lower bound that setup.cfg declares.
test-oldest: setup
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-oldest
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest --resolution lowest-direct --editable '.[dask]'
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest hypothesis pytest pytest-xdist
	$(VENV)-oldest/bin/python $(PYTEST) $(patsubst %,tests/test_%.py,cirq_losses plots typed_input workers)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy sponge_q simulators distinguishers

bench: setup
	$(BIN)/python -m benchmarks

clean:
	rm -rf $(VENV) $(VENV)-newest $(VENV)-oldest build dist *.egg-info .hypothesis .mypy_cache .pytest_cache .ruff_cache
