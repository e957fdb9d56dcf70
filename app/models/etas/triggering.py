"""The direct aftershocks that the recorded past still has in store."""

import numpy as np

from app.models.etas.checkpoints import Checkpoints
from app.models.etas.kernel import RATES_PER_DAY, Kernel
from app.models.etas.response import Response, bend
from app.models.etas.sources import Network
from app.models.etas.surroundings import Remembered, surroundings
from app.models.spatial_kernels import inside, spread
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid

_RECENT_DAYS, _BLOCK_DAYS = 16, 8
_SPENT = 40.0  # after this many e-foldings, a decay is lost in the rounding of slower ones
_SLOW = int(RATES_PER_DAY.searchsorted(1.5))
"""Only this many decays, the slowest, leave anything of a source that is no longer recent."""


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
