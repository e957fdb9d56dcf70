"""An immutable, time-sorted set of earthquakes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.errors import InvalidInput
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.event import Event
from app.seismicity.event_types import EARTHQUAKES, EventTypes
from app.seismicity.times import to_days


@dataclass(frozen=True, eq=False, slots=True)
class Catalog:
    """Parallel arrays, oldest event first. Build one with `of` or `from_events`, and never write to it."""

    time_days: Floats
    """Days since 1970-01-01T00:00Z."""
    latitude: Floats
    longitude: Floats
    depth_km: Floats
    """NaN where unknown."""
    magnitude: Floats
    ids: NDArray[np.object_]

    @classmethod
    def of(
        cls,
        time_days: ArrayLike,
        latitude: ArrayLike,
        longitude: ArrayLike,
        magnitude: ArrayLike,
        depth_km: ArrayLike | None = None,
        ids: Sequence[str] | NDArray[np.object_] | None = None,
    ) -> "Catalog":
        """A catalogue from columns in any order. Events without `ids` are named by their position."""
        count = np.size(time_days)
        depth = np.full(count, np.nan) if depth_km is None else depth_km
        t, lat, lon, km, mag = (
            np.asarray(column, dtype=np.float64)
            for column in (time_days, latitude, longitude, depth, magnitude)
        )
        names = np.array([str(n) for n in range(count)] if ids is None else ids, dtype=object)
        if any(column.shape != (count,) for column in (t, lat, lon, km, mag, names)):
            raise InvalidInput("The columns of a catalogue must be flat and of one length.")
        if not all(np.isfinite(column).all() for column in (t, lat, lon, mag)):
            raise InvalidInput("Every event needs a finite time, position and magnitude.")
        unsorted = cls(t, lat, lon, km, mag, names)
        return unsorted[unsorted.order()]

    @classmethod
    def from_events(cls, events: Iterable[Event], types: EventTypes = EARTHQUAKES) -> "Catalog":
        """The live earthquakes of known magnitude among `events`."""
        kept = [
            (to_days(e.time), e.latitude, e.longitude, e.magnitude, e.depth_km, e.id or "")
            for e in events
            if e.time and e.magnitude is not None and types.counts(e.kind) and not e.deleted
        ]
        return cls.of(*zip(*kept, strict=True)) if kept else cls.empty()

    @classmethod
    def empty(cls) -> "Catalog":
        """A catalogue with no events."""
        return cls.of([], [], [], [])

    @classmethod
    def stacked(cls, parts: Iterable["Catalog"]) -> "Catalog":
        """The rows of each part in turn. They are not sorted: see `order`."""
        columns = [part.columns for part in parts]
        return cls(*map(np.concatenate, zip(*columns, strict=True))) if columns else cls.empty()

    def __len__(self) -> int:
        return len(self.time_days)

    def __getitem__(self, rows: slice | Bools | Ints) -> "Catalog":
        """A subset. Indices must keep the order."""
        return Catalog(*(column[rows] for column in self.columns))

    @property
    def columns(self) -> tuple[NDArray[Any], ...]:
        """The six arrays, each of shape (events,), in the order of the fields."""
        return self.time_days, self.latitude, self.longitude, self.depth_km, self.magnitude, self.ids

    def order(self) -> Ints:
        """Sorting indices. Simultaneous events are ordered by content, so arrival order never matters."""
        order = np.argsort(self.time_days, kind="stable")
        if (np.diff(self.time_days[order]) == 0).any():
            order = np.lexsort((self.magnitude, self.longitude, self.latitude, self.time_days))
        return order

    def rows_in_common(self, other: "Catalog") -> int:
        """How many leading events have the same time, place and magnitude in both."""
        count = min(len(self), len(other))
        for name in ("time_days", "latitude", "longitude", "magnitude"):
            mine, theirs = getattr(self, name)[:count], getattr(other, name)[:count]
            same_memory = (mine.ctypes.data, mine.strides) == (theirs.ctypes.data, theirs.strides)
            if not same_memory and (differs := mine != theirs).any():
                count = int(differs.argmax())
        return count

    def span(self, start_days: float = -np.inf, end_days: float = np.inf) -> slice:
        """The rows from `start_days` up to, but not including, `end_days`."""
        return slice(int(self.time_days.searchsorted(start_days)), int(self.time_days.searchsorted(end_days)))

    def between(self, start_days: float = -np.inf, end_days: float = np.inf) -> "Catalog":
        """The events from `start_days` up to, but not including, `end_days`, both in days since 1970."""
        return self[self.span(start_days, end_days)]

    def above(self, min_magnitude: float) -> "Catalog":
        """The events of `min_magnitude` or more."""
        return self[reaches(self.magnitude, min_magnitude)]

    def lead_up(
        self, start_days: float, end_days: float, min_magnitude: float, count: int
    ) -> tuple[Ints, int]:
        """The rows of a period's events of `min_magnitude` or more, and up to `count` such rows before it.

        Also returns how many of those rows precede the period. Times are in days since 1970.
        """
        period, reach = self.span(start_days, end_days), count
        while True:
            first = max(period.start - reach, 0)
            rows = first + np.flatnonzero(reaches(self.magnitude[first : period.stop], min_magnitude))
            earlier = int(rows.searchsorted(period.start))
            if earlier >= count or first == 0:
                return rows[max(earlier - count, 0) :], min(earlier, count)
            reach *= 4


def reaches(magnitude: Floats, threshold: float) -> Bools:
    """Magnitude ≥ threshold, unmoved by floating point."""
    return magnitude >= threshold - 1e-9
