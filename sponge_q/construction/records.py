"""A construction in words, and as reports and sweeps store it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NoReturn

from sponge_q.common.checks import brief, instance_of, is_scalar, recorded, whole_number
from sponge_q.common.errors import InputError
from .base import Construction, has_states, name_of
from .group_sponge import GroupSponge
from .padding import PADDINGS
from .primitives import MAX_PART_BITS
from .scheme import scheme_of
from .sponge import Sponge

# No class can have a name with a space, so these are never a user's.
SPONGE_VARIANT, GROUP_SPONGE = "sponge variant", "group sponge"


@dataclass(frozen=True, eq=False)
class StoredConstruction(Construction):
    """Names a construction whose code a file does not hold. It equals any of that description."""

    name: str
    rate: int
    capacity: int
    options: Mapping[str, Any] = field(default_factory=dict)
    _least_rate = 0  # That of a construction without states.

    def real_answer(self, *given: Any) -> NoReturn:
        raise InputError(f"a file holds the name of the {self.name}, not its code; build it again")

    ideal_answer = query_cost = possible_queries = real_answer

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Construction) and record_of(self) == record_of(other)

    def __hash__(self) -> int:
        return hash((self.name, self.rate, self.capacity))

    @property
    def _name(self) -> str:
        return self.name


def sizes_of(construction: Construction) -> tuple[int, int]:
    """The rate and the capacity. Without states they are 0 and the width of the widest part."""
    if has_states(construction):
        return construction.rate, construction.capacity
    return 0, max(scheme_of(construction).widths)


def options_of(construction: Construction) -> dict[str, Any]:
    """What tells it from others of its name and sizes."""
    if isinstance(construction, StoredConstruction):
        return dict(construction.options)
    names = [field.name for field in fields(construction)]  # type: ignore[arg-type]
    if isinstance(construction, GroupSponge):
        names = ["group", "inner_size", "overwrite"]
    sizes = ("rate", "capacity") * has_states(construction)
    return {name: getattr(construction, name) for name in names if name not in sizes}


def record_of(construction: Construction) -> dict[str, Any]:
    """A plain sponge has the record that it has always had."""
    sizes = dict(zip(("rate", "capacity"), sizes_of(construction), strict=True))
    name, options = name_of(construction), options_of(construction)
    if isinstance(construction, GroupSponge):
        return {"construction": name, **sizes, "options": {**options, "group": [*options["group"]]}}
    if isinstance(construction, Sponge):
        options["padding"] = str(construction.padding)
        name = SPONGE_VARIANT
    options = {key: recorded(value) for key, value in options.items()}
    if name == SPONGE_VARIANT and options["padding"] in PADDINGS and not options["overwrite"]:
        return {**sizes, **{key: value for key, value in options.items() if key != "overwrite"}}
    return {"construction": name, **sizes, "options": options}


def from_record(record: Any) -> Construction:
    """Raises `InputError` if it is damaged."""
    try:
        return _from_record(record)
    except KeyError as missing:
        raise InputError(f"a construction's record needs the field {missing}") from None


def _from_record(record: Any) -> Construction:
    instance_of("a construction's record", record, dict)
    rate, capacity = record["rate"], record["capacity"]
    if "construction" not in record:
        return Sponge(rate, capacity, record["padding"])
    name, options = record["construction"], record["options"]
    if not (isinstance(name, str) and name):
        raise InputError(f"a construction needs a name, not {brief(name)}")
    instance_of("a construction's options", options, dict)
    if name == GROUP_SPONGE:
        return GroupSponge(options["group"], options["inner_size"], overwrite=options["overwrite"])
    if not all(map(is_scalar, options.values())):
        raise InputError(f"a construction's options must be plain values, not {brief(options)}")
    if name == SPONGE_VARIANT:
        padding, overwrite = options["padding"], options["overwrite"]
        if padding in PADDINGS:
            return Sponge(rate, capacity, padding, overwrite=overwrite)
    for part, least in (("rate", 0), ("capacity", 1)):
        whole_number(f"the {part} of {name}", record[part], least, MAX_PART_BITS)
    return StoredConstruction(name, rate, capacity, options)


def padding_of(construction: Construction) -> str:
    """The padding's name, which is empty for a construction that is no sponge on bits."""
    record = record_of(construction)
    is_variant = record.get("construction") == SPONGE_VARIANT
    return str((record["options"] if is_variant else record).get("padding", ""))


def kind_of(construction: Construction) -> str:
    """All that describes it, apart from its rate, capacity and padding."""
    record = record_of(construction)
    name, options = record.get("construction", SPONGE_VARIANT), record.get("options", {})
    mode = ", overwrite" * bool(options.get("overwrite"))
    if name == GROUP_SPONGE:
        group = " x ".join(f"Z_{order}" for order in options["group"])
        return f"sponge over {group} with {options['inner_size']} inner values{mode}"
    if name == SPONGE_VARIANT:
        return f"sponge{mode}"
    return ", ".join([name, *(f"{key}={value!r}" for key, value in sorted(options.items()))])


def variant_of(construction: Construction) -> str:
    """All that describes it, apart from its rate and capacity."""
    kind, padding = kind_of(construction), padding_of(construction)
    return padding + kind.removeprefix("sponge") if padding else kind


def size_text(construction: Construction) -> str:
    """The rate and the capacity in words, or the fields of a construction that has neither."""
    rate, capacity = sizes_of(construction)
    return f"rate {rate}, capacity {capacity}" if rate else kind_of(construction)


def description_of(construction: Construction) -> str:
    sizes, variant = size_text(construction), variant_of(construction)
    if isinstance(construction, GroupSponge) or sizes == variant:
        return variant
    return f"{sizes}, {variant}" if padding_of(construction) else f"{variant}, {sizes}"
