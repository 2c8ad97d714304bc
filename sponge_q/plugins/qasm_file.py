"""An OpenQASM file as a distinguisher. Its parameters say what it accepts."""

from functools import cache
from typing import Annotated

from sponge_q.circuits.distinguisher import CircuitDistinguisher, Measurements
from sponge_q.circuits.qasm.bits import tests_for
from sponge_q.circuits.qasm.program import QasmProgram, read_program
from sponge_q.circuits.qasm.syntax import parse, text_of
from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError, LimitError, with_context
from sponge_q.common.files import read_bytes
from sponge_q.construction.base import Construction
from sponge_q.construction.named import is_named_construction
from sponge_q.construction.primitives import MAX_PART_BITS
from sponge_q.construction.scheme import PRIVATE, scheme_of
from sponge_q.construction.sponge import Sponge
from .family import DEFAULT_SPONGE, DistinguisherFamily
from .parameters import AtLeast


def family_of_qasm_file(path: str) -> DistinguisherFamily:
    """A file shows r + c at most, so by default the rate is as small as it can be.

    A file without public_query may be for named primitives. Only their names tell how to read it.
    """
    content = read_bytes(path)

    @cache
    def read(names: tuple[str, ...] = ()) -> QasmProgram:
        try:
            return read_program(content, names)
        except (InputError, LimitError) as error:
            raise with_context(error, f"{path}: ") from None

    def program_for(construction: Construction) -> QasmProgram:
        if is_named_construction(construction):
            return read((*scheme_of(construction).primitives, PRIVATE))
        try:
            return read()
        except InputError as error:
            advice = "; if the file is for named primitives, give its proof or its construction"
            raise with_context(error, "", advice) from None

    try:
        state_bits = read().state_bits()
    except InputError:
        if not _may_have_names(content):
            raise
        state_bits = None

    def build(
        sponge: Construction,
        *,
        accept: Annotated[tuple[int, ...], "The values to accept. Bit 0 is least significant."],
        key: Annotated[str | None, "The classical register. Needed if there are several."] = None,
        message_bits: Annotated[
            int | None, AtLeast(0), "Of each private_query that does not give its own."
        ] = None,
    ) -> CircuitDistinguisher:
        """A circuit in OpenQASM. It accepts if the register `key` ends with a value in `accept`."""
        name = _register(program := program_for(sponge), key)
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

    width = min(max(state_bits or DEFAULT_SPONGE.width, 2), 2 * MAX_PART_BITS)
    capacity = min(width - 1, MAX_PART_BITS)
    return DistinguisherFamily(
        build,
        Sponge(width - capacity, capacity),
        name=path,
        proof="quantum",
        any_construction=state_bits is None,
        _notes=lambda one: program_for(one).notes,
    )


def _may_have_names(content: bytes) -> bool:
    try:
        text = text_of(content).text
        return "public_query" not in text and bool(list(parse(text)))
    except InputError:
        return False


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
