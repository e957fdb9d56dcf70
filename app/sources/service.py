"""What the ingest layer needs from anything that it polls."""

from datetime import datetime
from typing import Protocol

from app.seismicity.event import Event
from app.seismicity.region import Box


class EventSource(Protocol):
    """Every method gives its whole answer or raises `SourceFailed`. Times are aware."""

    paused_until_days: float
    """The service has asked not to be called before this time. Until then every method fails at once."""

    @property
    def name(self) -> str:
        """Its host, without credentials."""

    @property
    def rounds_magnitudes(self) -> bool:
        """Whether it is known to select by magnitudes that are finer than those it sends."""

    @property
    def tracks_updates(self) -> bool:
        """Whether `updated_after` narrows an answer. Where it does not, it is ignored."""

    def events(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        """Every live event with start ≤ time < end, once each, oldest first, of any type.

        An event that the service still lists but types as `not existing` comes with `deleted` set.
        """

    def deletions(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        """Deletion notices. Each has an id, or a time and position, or both."""

    def changed_periods(
        self, box: Box, start: datetime, end: datetime, min_magnitude: float, updated_after: datetime
    ) -> list[tuple[datetime, datetime]]:
        """Periods outside which neither `events` nor `deletions` would find anything."""

    def lookup(self, event_id: str) -> Event | None:
        """The present version of an event, which may be deleted. None if the id is unknown."""

    def close(self) -> None:
        """Release connections."""
