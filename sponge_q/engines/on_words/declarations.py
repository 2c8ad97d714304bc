"""What the symbolic method and the search read from the user's code before they run it."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from sponge_q.common.checks import brief, whole_number
from sponge_q.common.errors import InputError
from sponge_q.common.limits import at_most
from sponge_q.user_code.source import function_name
from sponge_q.user_code.survey import Survey

MAX_CONSTANTS = 200
ATTRIBUTE = "_sponge_q_constants"
Declared = TypeVar("Declared")


def constants(*inner_parts: int) -> Callable[[Declared], Declared]:
    """A decorator that names inner parts which a library's set or dictionary may hold.

    Put it on a distinguisher, a family, a simulator's class or a helper. The symbolic method and
    the search then treat these values apart, even where they cannot see the lookup.

    Ordinary containers need none of this. Once your code hashes a word, or searches a list for
    many, its functions are rewritten for that run. Displays, comprehensions, `in`, subscripts,
    operators and methods then compare a word with the keys that are really there. That covers
    `set`, `frozenset`, `dict` and its subclasses, and `functools.cache`. A key can be a word, a
    digest, or a tuple or an object that holds some. A hash still escapes if:

    - a library hashes a word, as networkx does for a node;
    - the function has no source. A file, a notebook's cell and `python -c` have one. Code from
      `exec` or standard input has none, so even its literal keys must be declared;
    - a word is stored in a container that other code made, such as a global or a dataclass's
      `default_factory`;
    - your code takes the order of a set of words, by a loop, `list` or `pop`. A set comprehension
      without calls takes none, and nor does such a generator inside `any`, `all`, `sum` or `set`.

    An escaped word is still compared with other words, with 0, with the plain parts of queries, and
    with these constants. Up to 1,000 runs of each game are played again on integers, and the code
    is refused if one goes another way. A list, `SpongeGraph`, `inner_dict` and `inner_set` need no
    assumption, even in code with no source.
    """
    values = [whole_number("a constant", value, 0) for value in inner_parts]
    at_most(MAX_CONSTANTS - 1, len({*values} - {0}), "the number of constants besides 0")

    def declare(target: Any) -> Any:
        code = target if callable(target) else getattr(target, "build", None)  # Or a family.
        try:
            setattr(code, ATTRIBUTE, (*getattr(code, ATTRIBUTE, ()), *values))
        except (AttributeError, TypeError):
            raise InputError(
                f"constants are declared on a function or a class, not on {brief(target)}"
            ) from None
        return target

    return declare


def declared_in(objects: Iterable[object]) -> tuple[int, ...]:
    return tuple(n for one in objects for n in getattr(one, "__dict__", {}).get(ATTRIBUTE, ()))


def type_assumptions(survey: Survey) -> list[str]:
    """The assumption needed by code that calls type() or id(), which can detect opaque values."""
    names = sorted({function_name(one.__code__) for one in survey.uses_builtin(type, id)})
    text = (
        f"The code of {', '.join(names)} calls type() or id(), which tell an opaque value from an "
        "integer. The numbers hold only if no move depends on that; isinstance() is safe."
    )
    return [text] if names else []
