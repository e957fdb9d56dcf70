"""One report of an event, as a file or an event service gives it."""

from dataclasses import dataclass
from datetime import datetime

UNNAMED = "qc-"
"""Starts the id given to an event that came without one."""


@dataclass(frozen=True, slots=True)
class Event:
    """What a source says about one event. Times are aware and UTC; longitude is in [−180, 180].

    Only a deletion notice may lack its time and position.
    """

    time: datetime | None
    latitude: float | None
    longitude: float | None
    depth_km: float | None
    magnitude: float | None
    id: str | None = None
    aliases: tuple[str, ...] = ()
    """The event's other ids."""
    kind: str = "earthquake"
    """The event type in lower case with spaces, such as `quarry blast`. A missing type is `earthquake`.

    `event_types` tells which types are earthquakes.
    """
    updated: datetime | None = None
    deleted: bool = False

    @property
    def ids(self) -> tuple[str, ...]:
        """Every id, the preferred one first."""
        return (self.id, *self.aliases) if self.id else self.aliases
