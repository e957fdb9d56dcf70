"""A search for events, and its parameters in each dialect."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

from app.seismicity.event import Event
from app.seismicity.region import Box
from app.seismicity.times import from_microseconds, to_microseconds
from app.sources.dialects import Dialect
from app.sources.windows import Window

_MAGNITUDE_SLACK = 0.051  # an M3.95 that is sent as 4.0 must pass an exclusive bound


@dataclass(frozen=True)
class Search:
    box: Box
    start: datetime
    end: datetime
    min_magnitude: float
    updated_after: datetime | None = None
    deleted: Literal["only", "true"] | None = None
    """The value of `includedeleted`."""

    @property
    def window(self) -> Window:
        """Rounded outwards, because services drop fractions of a second."""
        return Window(to_microseconds(self.start) // 1_000_000, -(-to_microseconds(self.end) // 1_000_000))

    def sides(self, dialect: Dialect) -> list[Box]:
        """The box, or its two sides of 180°."""
        box = self.box
        if box.east - box.west >= 360:
            return [replace(box, west=-180, east=180)]
        west = (box.west + 180) % 360 - 180
        east = round(west + (box.east - box.west) % 360, 9)
        if east > 180 and not dialect.wraps_longitude:
            return [replace(box, west=west, east=180), replace(box, west=-180, east=east - 360)]
        shift = 360 if east > 360 else 0
        return [replace(box, west=west - shift, east=east - shift)]

    def query(self, dialect: Dialect, side: Box, window: Window) -> dict[str, str]:
        """Never `limit` or `offset`: some services refuse them, and others then cut a reply in silence."""
        slack = 0 if dialect.inclusive_bounds else 1
        query = {
            "format": dialect.format,
            "starttime": _timestamp(window.first - slack),
            "endtime": _timestamp(window.last + slack),
            "minlatitude": _decimal(side.south),
            "maxlatitude": _decimal(side.north),
            "minlongitude": _decimal(side.west),
            "maxlongitude": _decimal(side.east),
            "minmagnitude": _decimal(self.min_magnitude - slack * _MAGNITUDE_SLACK),
            "orderby": "time-asc",
        }
        if self.updated_after and dialect.tracks_updates:
            query["updatedafter"] = _timestamp(to_microseconds(self.updated_after) // 1_000_000 - slack)
        if self.deleted:
            query["includedeleted"] = self.deleted
        return query

    def wants(self, event: Event, dialect: Dialect) -> bool:
        """Undo the widening of the query."""
        if self.deleted == "only" and not event.deleted:
            return False
        if event.time is None:
            return self.deleted == "only" and bool(event.ids)
        if not dialect.inclusive_bounds and event.magnitude is not None:
            return self.start <= event.time < self.end and event.magnitude >= self.min_magnitude - 1e-9
        return self.start <= event.time < self.end


def _timestamp(seconds: int) -> str:
    return from_microseconds(seconds * 1_000_000).replace(tzinfo=None).isoformat(timespec="seconds")


def _decimal(value: float) -> str:
    return f"{value:.7f}".rstrip("0").rstrip(".")
