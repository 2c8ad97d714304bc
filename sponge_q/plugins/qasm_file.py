"""An OpenQASM file as a distinguisher. Its parameters say what it accepts."""

from typing import Annotated

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.circuits.qasm.bits import tests_for
from sponge_q.circuits.qasm.program import QasmProgram, read_program
from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError, LimitError, with_context
from sponge_q.common.files import read_bytes
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.construction.sponge import Sponge
from .family import DEFAULT_SPONGE, DistinguisherFamily
from .parameters import AtLeast


def family_of_qasm_file(path: str) -> DistinguisherFamily:
    """A file shows r + c at most, so by default the rate is as small as it can be."""
    content = read_bytes(path)
    try:
        program = read_program(content)
    except (InputError, LimitError) as error:
        raise with_context(error, f"{path}: ") from None

    def build(
        sponge: Sponge,
        *,
        accept: Annotated[tuple[int, ...], "The values to accept. Bit 0 is least significant."],
        key: Annotated[str | None, "The classical register. Needed if there are several."] = None,
        message_bits: Annotated[
            int | None, AtLeast(0), "Of each private_query that does not give its own."
        ] = None,
    ) -> CircuitDistinguisher:
        """A circuit in OpenQASM. It accepts if the register `key` ends with a value in `accept`."""
        name = _register(program, key)
        sources = program.registers[name]
        for value in accept:
            whole_number(f"a value of {brief(name)}", value, 0, (1 << len(sources)) - 1)
        ways = [tests for value in accept if (tests := tests_for(sources, value)) is not None]

        def verdict(outcomes: Measurements) -> bool:
            return any(all(test.passes(outcomes) for test in tests) for tests in ways)

        try:
            return CircuitDistinguisher(program.circuit(sponge, message_bits), verdict)
        except InputError as error:
            raise with_context(error, f"{path}: ") from None

    width = min(max(program.state_bits() or DEFAULT_SPONGE.width, 2), 2 * MAX_PART_BITS)
    capacity = min(width - 1, MAX_PART_BITS)
    return DistinguisherFamily(
        build, Sponge(width - capacity, capacity), name=path, proof="quantum", _notes=program.notes
    )


def _register(program: QasmProgram, key: str | None) -> str:
    measured = [name for name, sources in program.registers.items() if any(sources)]
    declared = [name for name in measured if name not in program.aliases]
    if not measured:
        raise InputError("the circuit measures nothing into a classical register")
    if key is None and len(declared) == 1:
        return declared[0]
    if key is None or key not in measured:
        fault = "several registers" if key is None else f"nothing into {brief(key)}"
        raise InputError(
            f"the circuit measures {fault}; give --param key=NAME, from: {', '.join(measured)}"
        )
    return key
