"""The toolkit's figures in docs/performance.md and docs/circuits.md. Run with `make bench`."""

from functools import partial

from benchmarks.engines import peak_mebibytes, seconds
from examples import grover
from sponge_q import toolkit as tk
from tests import by_cirq, circuits, slow_oracles


def engine_against_gates() -> None:
    case = circuits.scrambled(2, ["public", "public"])
    distinguisher, sponge = circuits.distinguisher_of(case), circuits.sponge_of(case)
    for game in (2, 3):
        exported = tk.export_game(distinguisher, sponge, game)
        engine = seconds(partial(circuits.run, case, games=[game]))
        for name, simulate in (("Cirq", by_cirq.final_state), ("qsim", by_cirq.by_qsim)):
            work = partial(by_cirq.numbers, exported, distinguisher.accept, simulate)
            ratio = seconds(work, repeats=1) / engine
            print(f"Game {game}, two calls at r = c = 1: {ratio:.0f} times as fast as {name}")


def sizes() -> None:
    def random_adversary(kind: type[tk.QuantumOracle], size: int, queries: int) -> None:
        function = tk.uniform(tk.Cyclic(size), tk.Cyclic(size))
        circuit = slow_oracles.random_circuit(function, queries, seed=1)
        tk.run(slow_oracles.measuring_w(circuit), kind(function).punctured(tk.COLLISION))

    works = {
        "punctured CStO, Z_8 to Z_8, 3 queries": partial(random_adversary, tk.CStO, 8, 3),
        "punctured StO, Z_5 to Z_5, 3 queries": partial(random_adversary, tk.StO, 5, 3),
        "Grover, 32 inputs, up to 3 steps": partial(grover.successes, 5, 3, punctured=False),
        "Grover, punctured, 16 inputs": partial(grover.successes, 4, 3, punctured=True),
    }
    for name, work in works.items():
        print(f"{name}: {seconds(work, repeats=1):.1f} s, {peak_mebibytes(work):.0f} MiB")


def counts() -> None:
    for bits, slots in ((2, 2), (8, 4), (32, 8), (256, 4)):
        register = tk.DatabaseRegister(tk.uniform(tk.Bits(bits), tk.Bits(bits)), slots)
        gate = tk.CFOGate(register).on_registers()
        print(f"CFO, {bits} bits, {slots} slots: {tk.gate_counts(gate)}")


if __name__ == "__main__":
    engine_against_gates()
    sizes()
    counts()
