"""Grover's search keeps its speed-up on a compressed oracle, and loses it on a punctured one.

    python examples/grover.py grover.png

Each input is marked with a small probability. The search succeeds if one last query shows that its
answer is marked. The punctured oracle measures, after every query, whether its database holds a
marked input.
"""

import argparse
from collections.abc import Sequence

import cirq

import sponge_q as sq
from sponge_q import toolkit as tk

MARKED = 0.001


def search(inputs: tk.Bits, steps: int) -> sq.CircuitDistinguisher:
    """For a phase oracle: with eta = 1 a query flips the sign of every marked input."""
    x, eta = inputs.wires("x"), cirq.NamedQubit("eta")
    query = tk.OracleQuery(inputs, tk.Bits(1)).on(*x, eta)
    flip_zero = cirq.Z(eta).controlled_by(*x, control_values=[0] * len(x))
    step = [query, cirq.H.on_each(x), flip_zero, cirq.H.on_each(x)]
    circuit = cirq.Circuit(
        [cirq.H.on_each(x), cirq.X(eta), [step] * steps, cirq.measure(x, key="x")],
        [cirq.X(eta), cirq.H(eta), query, cirq.H(eta), cirq.measure(eta, key="marked")],
    )
    return sq.CircuitDistinguisher(circuit, accept=lambda m: m["marked"] == 1)


def successes(bits: int, most_steps: int, punctured: bool) -> list[float]:
    function = tk.bernoulli(tk.Bits(bits), MARKED)
    # No adversary can tell CFO from CPhO. Each is used where it is the faster.
    oracle = tk.CPhO(function).punctured(tk.preimage(1)) if punctured else tk.CFO(function)
    searches = (search(tk.Bits(bits), steps) for steps in range(most_steps + 1))
    return [float(tk.run(adversary, oracle).accept) for adversary in searches]


def classical(most_steps: int) -> list[float]:
    """As many queries, all to different inputs."""
    return [1 - (1 - MARKED) ** (steps + 1) for steps in range(most_steps + 1)]


def plot(curves: dict[str, Sequence[float]], bits: int, path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for (name, curve), style in zip(curves.items(), ("o-", "s--", "^:"), strict=True):
        axes.plot(curve, style, label=name)
    axes.set(
        title=f"{2**bits} inputs, each marked with probability {MARKED} (exact)",
        xlabel="Grover steps before the query that checks the answer",
        ylabel="P[the answer is marked]",
        xticks=range(len(curve)),
        ylim=(0, None),
    )
    axes.legend()
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", help="the file to draw to: .png, .svg or .pdf")
    parser.add_argument("--bits", type=int, default=4, help="of an input")
    parser.add_argument("--steps", type=int, default=3, help="the most Grover steps")
    options = parser.parse_args()
    curves = {
        "compressed oracle": successes(options.bits, options.steps, punctured=False),
        "punctured oracle": successes(options.bits, options.steps, punctured=True),
        "classical search": classical(options.steps),
    }
    for name, curve in curves.items():
        print(f"{name:18}", *(f"{success:.6f}" for success in curve))
    plot(curves, options.bits, options.picture)


if __name__ == "__main__":
    main()
