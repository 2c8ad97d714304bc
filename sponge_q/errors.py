"""The errors that sponge-q raises on purpose. Each message is one line: the cause, then the fix."""


class SpongeQError(Exception):
    """Base of every error that sponge-q raises on purpose."""


class InputError(SpongeQError, ValueError):
    """An argument, circuit or file cannot be used."""


class DistinguisherError(SpongeQError):
    """A distinguisher raised an exception or broke a rule of the game."""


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
