"""Failures that a user can act on. Each message is one plain statement of the cause."""

from collections.abc import Iterable

PASSING_FAULTS = (OSError, MemoryError)
"""The machine's faults, which say nothing about a model and call for another try."""


class QuakecastError(Exception):
    """Base of every failure that is shown to the user without a traceback."""


class InvalidInput(QuakecastError, ValueError):
    """A value, file or setting is wrong."""


class UnknownName(QuakecastError, LookupError):
    """No region, model or publication has this name."""

    def __init__(self, kind: str, name: str, known: Iterable[str]) -> None:
        self.known = list(known)
        super().__init__(f"Unknown {kind} {name[:80]!r}. Known: {', '.join(self.known) or 'none'}.")


class NotReady(QuakecastError):
    """The answer does not exist yet, but will once data or a fit has arrived."""


class FitFailed(QuakecastError):
    """A model could not be fitted."""


class NotEnoughData(FitFailed):
    """The training window holds too few events."""

    def __init__(self, what: str, have: int, needed: int) -> None:
        self.have, self.needed = have, needed
        super().__init__(f"Too little data: needs at least {needed} {what}, and there are {have}.")


class SourceFailed(QuakecastError):
    """An event service could not be reached, or gave an answer that cannot be trusted."""


class StoreUnavailable(NotReady):
    """The database cannot be reached, read or written."""


class Corrupted(QuakecastError):
    """What is stored is not what was written."""
