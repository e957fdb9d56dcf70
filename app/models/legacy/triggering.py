"""The direct aftershocks that the recorded past still has in store, with running sums over old sources."""

import math
import threading
from collections.abc import Callable

import numpy as np

from app.models.legacy.covariates import Remembered, Response, bend, surroundings
from app.models.legacy.kernel import RATES_PER_DAY, Kernel
from app.models.legacy.sources import RUPTURE_DAYS, Network
from app.models.spatial_kernels import inside, spread
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid

_RECENT_DAYS, _BLOCK_DAYS = 16, 8
_SPENT = 40.0  # after this many e-foldings, a decay is lost in the rounding of slower ones
_SLOW = int(RATES_PER_DAY.searchsorted(1.5))
"""Only this many decays, the slowest, leave anything of a source that is no longer recent."""


_STRIDE_DAYS = 512
_BUDGET_BYTES = 16e6
Advance = Callable[[Catalog, Floats | None, float, float], Floats]
"""From the sum at a start (none at first), the sum at an end, with the sources between the two added."""


class Triggering:
    """Every answer is as of `at_days`. Later events are ignored, and so are sources before `since_days`."""

    def __init__(
        self,
        grid: Grid,
        network: Network,
        kernel: Kernel,
        response: Response | None = None,
        since_days: float = -np.inf,
    ) -> None:
        self._grid, self._network, self._kernel, self._response = grid, network, kernel, response
        self._since_days, self._recent_surroundings = since_days, Remembered()
        self._old = Checkpoints(self._advance, since_days)

    def totals(self, catalog: Catalog, at_days: float) -> Floats:
        """Those in the region, by decay rate."""
        return self._pending(False, catalog, at_days, np.eye(len(RATES_PER_DAY)))[:, 0]

    def maps(self, catalog: Catalog, at_days: float, factors: Floats) -> Floats:
        """Shape (layers, cells): those in each cell by decay rate, times `factors` (rates, layers)."""
        return self._pending(True, catalog, at_days, factors)

    def _pending(self, by_cell: bool, catalog: Catalog, at_days: float, factors: Floats) -> Floats:
        catalog = catalog.between(end_days=np.nextafter(at_days, np.inf))
        split_days = (at_days - _RECENT_DAYS) // _BLOCK_DAYS * _BLOCK_DAYS
        old = self._old.at(catalog, split_days)
        old = old if by_cell else old.sum(axis=1, keepdims=True)
        left = np.exp(-RATES_PER_DAY[:_SLOW] * (at_days - split_days))
        recent = self._sum(by_cell, catalog, (split_days, np.inf), at_days, factors)
        return np.asarray((factors[:_SLOW].T * left) @ old + recent)

    def _advance(self, catalog: Catalog, total: Floats | None, start_days: float, end_days: float) -> Floats:
        layers = np.eye(len(RATES_PER_DAY), _SLOW)
        added = self._sum(True, catalog, (start_days, end_days), end_days, layers)
        if total is not None:
            added += total * np.exp(-RATES_PER_DAY[:_SLOW, None] * (end_days - start_days))
        return added

    def _sum(
        self, by_cell: bool, catalog: Catalog, period: tuple[float, float], at_days: float, factors: Floats
    ) -> Floats:
        sources, kernel = self._network.sources(catalog, *period, self._since_days), self._kernel
        mixtures, shares = kernel.mixtures(sources.magnitude, sources.patch), kernel.decay_shares
        if self._response:
            describe = self._recent_surroundings if period[1] == np.inf else surroundings
            completeness = self._network.completeness
            around = describe(catalog, completeness, sources.row)
            terms = self._response.terms(around, sources.magnitude - completeness)
            mixtures, shares = bend(terms @ self._response.slopes, mixtures, shares)
        faded = np.outer(at_days - sources.time_days, RATES_PER_DAY)
        left = np.exp(-np.minimum(faded, _SPENT)) * (faded < _SPENT)
        amounts = (sources.weight * kernel.offspring(sources.magnitude))[:, None] * left * shares
        places = self._grid, sources.latitude, sources.longitude, mixtures
        if by_cell:
            return spread(*places, amounts @ factors)
        return np.asarray(inside(*places).sum(axis=1) @ amounts @ factors)[:, None]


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
