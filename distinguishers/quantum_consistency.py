"""The consistency test in superposition."""

import cirq

from sponge_q import CircuitDistinguisher, DistinguisherFamily, PrivateQuery, PublicQuery, Sponge


def follow_and_compare(sponge: Sponge) -> CircuitDistinguisher:
    """Follow all messages that fit one block at once, and cancel the digest by a private query.

    It accepts if the digest cancels and the superposition is intact: always in Games 1 and 2,
    and less often where a measurement has disturbed the private query's work registers. Where no
    message bit fits beside the padding, it follows the empty message.
    """
    rate, width = sponge.rate, sponge.width
    message_bits = max((n for n in range(rate) if len(sponge.pad("0" * n)) == rate), default=0)
    padded = sponge.pad("0" * message_bits)
    qubits = cirq.LineQubit.range((len(padded) // rate + 1) * width)
    states = [qubits[start : start + width] for start in range(0, len(qubits), width)]
    message, digest = states[0][:message_bits], states[-1][:rate]

    # An inner target in the uniform superposition takes no answer, so only the digest entangles.
    operations = cirq.H.on_each(*message, *states[-1][rate:])
    for index, state in enumerate(states[:-1]):
        block = padded[index * rate : (index + 1) * rate]
        operations += [cirq.X(state[bit]) for bit in range(rate) if block[bit] == "1"]
        operations.append(PublicQuery(sponge).on(*state, *states[index + 1]))
    operations.append(PrivateQuery(sponge, message_bits, rate).on(*message, *digest))
    operations += cirq.H.on_each(*message)
    operations.append(cirq.measure(*message, *digest, key="left over"))
    return CircuitDistinguisher(cirq.Circuit(operations), accept=lambda m: m["left over"] == 0)


quantum_consistency = DistinguisherFamily(
    follow_and_compare, Sponge(rate=2, capacity=5), name="quantum-consistency"
)
