"""Finding proofs and distinguishers by name, through entry points."""

from importlib.metadata import entry_points

from sponge_q.checks import one_of
from sponge_q.errors import InputError
from sponge_q.user_code import USER_FAILURES, describe_failure


def load_plugin(kind: str, name: str) -> object:
    """The object that is registered as `name` in the group `sponge_q.<kind>s`."""
    installed = entry_points(group=f"sponge_q.{kind}s")
    if not installed:
        raise InputError(f"no {kind}s are registered; install sponge-q, with pip install .")
    one_of(kind, name, sorted(installed.names))
    try:
        return installed[name].load()
    except USER_FAILURES as error:
        raise InputError(f"the {kind} {name} does not load: {describe_failure(error)}") from error
