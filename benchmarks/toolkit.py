"""The toolkit's figures in docs/performance.md."""

from functools import partial

from benchmarks.timing import peak_bytes, seconds
from examples import grover
from sponge_q import toolkit as tk
from tests.support import slow_oracles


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
        print(f"{name}: {seconds(work):.1f} s, {peak_bytes(work) / 2**20:.0f} MiB")


def counts() -> None:
    for bits, slots in ((2, 2), (8, 4), (32, 8), (256, 4)):
        register = tk.DatabaseRegister(tk.uniform(tk.Bits(bits), tk.Bits(bits)), slots)
        gate = tk.CFOGate(register).on_registers()
        print(f"CFO, {bits} bits, {slots} slots: {tk.gate_counts(gate)}")


def main() -> None:
    sizes()
    counts()
