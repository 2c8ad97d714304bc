"""The circuits of words.json. A state is its outer qubits, and the index of its inner word."""

import cirq

import sponge_q as sq


def circuit(one, capacity):
    """The case as a sponge_q distinguisher, in stock Cirq gates on single qubits."""
    sponge = sq.Sponge(rate=one["rate"], capacity=capacity, padding=one["padding"])
    q = cirq.LineQubit.range(one["qubits"])
    words = [sq.QubitRegister(f"w{i}", capacity) for i in range(len(one["words"]))]
    ops = [
        [w.load(int(kind == "sign")), w.hadamard()]
        for w, kind in zip(words, one["words"], strict=True)
        if kind != "zero"
    ]
    for name, *args in one["ops"]:
        if name == "public":
            ops.append(
                sq.PublicQuery(sponge).on(
                    *(b for outer, w in args for b in [*(q[i] for i in outer), *words[w]])
                )
            )
        elif name == "private":
            ops.append(
                sq.PrivateQuery(sponge, len(args[0]), len(args[1])).on(
                    *(q[i] for i in args[0] + args[1])
                )
            )
        elif name == "load":
            ops.append(words[args[0]].load(args[1]))
        elif name == "copy":
            ops.append(words[args[1]].load(words[args[0]]))
        elif name == "where":
            turn = [
                words[w].hadamard() if value == "uniform" else words[w].load(value)
                for w, value in args[0]
            ]
            controls = [b for w, _ in args[0] for b in words[w]]
            gate = getattr(cirq, args[1]).on(*(q[i] for i in args[2:]))
            ops += [turn, gate.controlled_by(*controls, control_values=[0] * len(controls)), turn]
        elif name == "RY":
            ops.append(cirq.ry(args[0]).on(q[args[1]]))
        else:
            ops.append(getattr(cirq, name).on(*(q[i] for i in args)))
    ops.append(cirq.measure(*(q[i] for i in one["measure"]), key="out"))
    accepted = one["accept"]
    return sq.CircuitDistinguisher(sq.in_order(ops), accept=lambda m: m["out"] in accepted), sponge


def squeeze_recovery(sponge, steps):
    """Search for the supernode between two output blocks of one message, by outer answers alone."""
    x, y, flag = (
        sq.StateRegister("x", sponge),
        sq.StateRegister("y", sponge),
        cirq.NamedQubit("flag"),
    )
    message, second, ask = (
        sq.QubitRegister("m", sponge.rate - 1),
        sq.QubitRegister("d", sponge.rate),
        sq.public_query(x, y),
    )
    ops = [
        x.inner.hadamard(),
        y.inner.hadamard(),
        sq.private_query(sponge, message, x.outer + second),
        [ask, y.outer.flip_sign(second), ask, x.inner.reflect()] * steps,
        ask,
        y.outer.compare(second, flag),
        cirq.measure(flag, key="f"),
    ]
    return sq.CircuitDistinguisher(sq.in_order(ops), accept=lambda m: m["f"] == 1)


def by_hand(sponge):
    (x, y, z), flag = (sq.StateRegister(name, sponge) for name in "xyz"), cirq.NamedQubit("flag")
    ops = [
        x.outer.load(1),
        sq.public_query(x, y),
        sq.public_query(y, z),
        sq.private_query(sponge, sq.QubitRegister("m", sponge.rate - 1), y.outer + z.outer),
        z.outer.compare(0, flag),
        cirq.measure(flag, key="f"),
    ]
    return sq.CircuitDistinguisher(sq.in_order(ops), accept=lambda m: m["f"] == 1)


def recovery(sponge, targets, steps):
    """The same for many targets. A second block cancels the outer part, but for the padding bit."""
    r = sponge.rate
    x, y, flag = (
        sq.StateRegister("x", sponge),
        sq.StateRegister("y", sponge),
        cirq.NamedQubit("flag"),
    )
    digests, ask, ops = (
        [sq.QubitRegister(f"d{i}", r) for i in range(targets)],
        sq.public_query(x, y),
        [y.inner.hadamard()],
    )
    for i, digest in enumerate(digests):
        first = sq.QubitRegister(f"a{i}", r)
        block = x.outer.load(2 * i + 2)
        ops += [
            block,
            sq.PublicQuery(sponge).on(*x, *first, *y.inner),
            sq.private_query(sponge, x.outer + first[: r - 1], digest),
            block,
        ]
    searched = x[r - 1 :]
    ops += [
        searched.hadamard(),
        [ask, [y.outer.flip_sign(d) for d in digests], ask, searched.reflect()] * steps,
        ask,
        [y.outer.compare(d, flag) for d in digests],
        cirq.measure(flag, key="f"),
    ]
    return sq.CircuitDistinguisher(sq.in_order(ops), accept=lambda m: m["f"] == 1)
