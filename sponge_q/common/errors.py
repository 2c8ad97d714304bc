"""The errors that sponge-q raises on purpose. Each message is one line: the cause, then the fix."""

from typing import TypeVar


class SpongeQError(Exception):
    """Base of every error that sponge-q raises on purpose. It prints as "reason; advice".

    The message is one line. Where an error keeps no `advice` apart, that is empty and `reason` is
    all.
    """

    def __init__(self, *args: object, advice: str = "") -> None:
        self.reason, self.advice = str(args[0]) if args else "", advice
        super().__init__(*([f"{self.reason}; {advice}"] if advice else args))


AnyError = TypeVar("AnyError", bound=SpongeQError)


def with_context(error: AnyError, before: str, after: str = "") -> AnyError:
    """The same error, with these words around its message."""
    if error.advice:
        longer = type(error)(before + error.reason, advice=error.advice + after)
    else:
        longer = type(error)(f"{before}{error}{after}")
    longer.__cause__ = error.__cause__
    return longer


class InputError(SpongeQError, ValueError):
    """An argument, circuit or file cannot be used."""


class DistinguisherError(SpongeQError):
    """A distinguisher raised an exception or broke a rule of the game.

    For an exception the message has your line, the game and the seed, and `__cause__` the original.
    """


class ProofError(SpongeQError):
    """A simulator or a bound raised an exception or broke a rule."""


class LimitError(SpongeQError):
    """A run would pass one of its `Limits`."""


class WorkerError(SpongeQError):
    """A worker died, or could not take its work. The work itself may be fine."""


class UnrepeatableError(SpongeQError):
    """Code acted differently on the same coins or answers."""


class UnrepeatableDistinguisherError(UnrepeatableError, DistinguisherError):
    pass


class UnrepeatableSimulatorError(UnrepeatableError, ProofError):
    pass
