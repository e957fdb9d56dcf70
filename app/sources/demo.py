"""The source of the demo region: a simulated catalogue, served like a real one."""

from datetime import datetime

import numpy as np

from app.seismicity.event import Event
from app.seismicity.region import Box
from app.seismicity.synthetic import DEFAULT_SEED, find, simulate
from app.seismicity.times import from_microseconds, to_days

_MILLISECONDS_PER_DAY = 86_400_000
_SECOND_DAYS = 1 / 86_400


class DemoSource:
    """An `EventSource` whose events are never revised or deleted. It has no clock: `end` is its present."""

    name, tracks_updates, rounds_magnitudes, paused_until_days = "simulation", True, False, 0.0

    def __init__(self, seed: int = DEFAULT_SEED) -> None:
        self._seed = seed

    def events(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        start = max(start, updated_after or start)
        catalog = simulate(to_days(start) - _SECOND_DAYS, to_days(end) + _SECOND_DAYS, self._seed)
        catalog = catalog.above(min_magnitude)
        inside = (
            (catalog.latitude >= box.south)
            & (catalog.latitude <= box.north)
            & (np.mod(catalog.longitude - box.west, 360) <= box.east - box.west + 1e-9)
        )
        rows = zip(*(column.tolist() for column in catalog[inside].columns), strict=True)
        events = (_event(*row) for row in rows)
        return [event for event in events if event.time and start <= event.time < end]

    def deletions(
        self,
        box: Box,
        start: datetime,
        end: datetime,
        min_magnitude: float,
        updated_after: datetime | None = None,
    ) -> list[Event]:
        return []

    def changed_periods(
        self, box: Box, start: datetime, end: datetime, min_magnitude: float, updated_after: datetime
    ) -> list[tuple[datetime, datetime]]:
        return []

    def lookup(self, event_id: str) -> Event | None:
        match = find(event_id, self._seed)
        return _event(*(column.item() for column in match.columns)) if len(match) else None

    def close(self) -> None:
        """There is nothing to release."""


def _event(days: float, latitude: float, longitude: float, depth_km: float, mag: float, name: str) -> Event:
    time = from_microseconds(round(days * _MILLISECONDS_PER_DAY) * 1000)
    return Event(time, latitude, longitude, depth_km, mag, name, updated=time)
