"""The cases of words.json as circuits of stock gates."""

import cirq

import sponge_q as sq


def listed(case, capacity):
    """A case that lists its operations. A state is some explicit qubits and one inner word."""
    sponge = sq.Sponge(case["rate"], capacity, case["padding"])
    qubits = cirq.LineQubit.range(case["qubits"])
    words = [sq.QubitRegister(f"w{i}", capacity) for i in range(len(case["words"]))]

    def bits(indices):
        return [qubits[index] for index in indices]

    def where(tests, name, *targets):
        to_zero = [words[i].hadamard() if v == "uniform" else words[i].load(v) for i, v in tests]
        controls = [qubit for index, _ in tests for qubit in words[index]]
        gate = getattr(cirq, name)(*bits(targets))
        return [to_zero, gate.controlled_by(*controls, control_values=[0] * len(controls)), to_zero]

    def public(*states):
        registers = [[*bits(outer), *words[inner]] for outer, inner in states]
        return sq.PublicQuery(sponge)(*registers[0], *registers[1])

    moves = {
        "public": public,
        "private": lambda m, d: sq.PrivateQuery(sponge, len(m), len(d))(*bits(m + d)),
        "load": lambda word, value: words[word].load(value),
        "copy": lambda source, target: words[target].load(words[source]),
        "where": where,
        "RY": lambda angle, qubit: cirq.ry(angle)(qubits[qubit]),
    }
    starts = zip(words, case["words"], strict=True)
    operations = [[w.load(int(k == "sign")), w.hadamard()] for w, k in starts if k != "zero"]
    for name, *given in case["ops"]:
        operations.append(moves[name](*given) if name in moves else getattr(cirq, name)(*bits(given)))
    operations.append(cirq.measure(*bits(case["measure"]), key="out"))
    accepted = case["accept"]
    return sq.CircuitDistinguisher(sq.in_order(operations), lambda m: m["out"] in accepted), sponge


def by_hand(sponge):
    """Squeeze two blocks of one message by hand, and cancel them by a private query."""
    x, y, z = (sq.StateRegister(name, sponge) for name in "xyz")
    private = sq.private_query(sponge, sq.QubitRegister("m", sponge.rate - 1), y.outer + z.outer)
    operations = [x.outer.load(1), sq.public_query(x, y), sq.public_query(y, z), private]
    circuit = sq.in_order(operations, z.outer.measure("rest"))
    return sq.CircuitDistinguisher(circuit, lambda m: m["rest"] == 0)
