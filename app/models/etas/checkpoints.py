"""Running sums over old sources, kept so that a forecast need only add the recent ones."""

import math
import threading
from collections.abc import Callable

from app.models.etas.sources import RUPTURE_DAYS
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog

_STRIDE_DAYS = 512
_BUDGET_BYTES = 16e6

Advance = Callable[[Catalog, Floats | None, float, float], Floats]
"""From the sum at a start (none at first), the sum at an end, with the sources between the two added."""


class Checkpoints:
    """A sum is reused only while the catalogue that it was made from is unchanged."""

    def __init__(self, advance: Advance, since_days: float = -math.inf) -> None:
        """There is no source before `since_days`."""
        self._advance, self._since_days = advance, since_days
        self._lock = threading.Lock()
        self._catalog = Catalog.empty()
        self._sums: dict[float, Floats] = {}

    def at(self, catalog: Catalog, time_days: float) -> Floats:
        """The sum over the sources before a time."""
        with self._lock:
            same_until = _first_difference(self._catalog, catalog) - RUPTURE_DAYS
            if time_days > same_until:
                self._sums = {time: total for time, total in self._sums.items() if time <= same_until}
                self._catalog = catalog
            start = max((time for time in self._sums if time <= time_days), default=-math.inf)
            total = self._sums.get(start)
            while total is None or start < time_days:
                first = start if total is not None else self._earliest(catalog, time_days)
                end = min((first // _STRIDE_DAYS + 1) * _STRIDE_DAYS, time_days)
                total = self._advance(catalog, total, start, end)
                self._keep(end, total)
                start = end
            return total

    def _earliest(self, catalog: Catalog, time_days: float) -> float:
        return float(catalog.between(self._since_days).time_days[:1].min(initial=time_days))

    def _keep(self, time_days: float, total: Floats) -> None:
        """Hold the new sum, and as many of the latest strides as fit."""
        strides = sorted((time for time in self._sums if time % _STRIDE_DAYS == 0), reverse=True)
        room = int(_BUDGET_BYTES // total.nbytes)
        self._sums = {time: self._sums[time] for time in strides[:room]} | {time_days: total}


def _first_difference(old: Catalog, new: Catalog) -> float:
    """The time of the earliest event that is not the same in both."""
    row = old.rows_in_common(new)
    return min((float(events.time_days[row]) for events in (old, new) if row < len(events)), default=math.inf)
