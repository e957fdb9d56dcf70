"""The chances of earthquakes that come in clusters, and where their later generations fall."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft

from app.models.legacy.branching import Cascade
from app.models.outlook import Chance, Outlook
from app.models.ratemap import RateMap
from app.models.spatial_kernels import SCALES_KM, middle_cell_km, strip_share
from app.models.waiting import SurvivalCurve
from app.seismicity.arrays import Floats, Ints
from app.seismicity.grid import Grid

_REACH_CELLS = 30
_PARENT_OFFSETS = (np.arange(8) + 0.5) / 8

_NEGLIGIBLE = 1e-8  # below this count, rounding would swamp the effect of clustering


class Scatter:
    """Moves counts from parents' cells to their children's, by one mixture of Gaussians.

    Children that would leave the region are kept in it, in place of those that would come in from outside.
    """

    def __init__(self, grid: Grid, mixture: Floats) -> None:
        self._mask = grid.mask
        self._shape = tuple(fft.next_fast_len(size + 2 * _REACH_CELLS, real=True) for size in grid.mask.shape)
        width_km, height_km = middle_cell_km(grid)
        stencil = sum(
            share * np.outer(_strips(km / width_km), _strips(km / height_km))
            for share, km in zip(mixture, SCALES_KM, strict=True)
        )
        self._spectrum = fft.rfft2(stencil, self._shape)
        self._kept = self._convolve(np.ones(len(grid)))

    def children(self, cell_counts: Floats) -> Floats:
        return self._convolve(cell_counts / self._kept)

    def landing(self, cell_shares: Floats) -> Floats:
        """For a parent in each cell, the chance that a child falls in the given share of the cells."""
        return self._convolve(cell_shares) / self._kept

    def _convolve(self, values: Floats) -> Floats:
        lattice = np.zeros(self._mask.shape)
        lattice[self._mask] = values
        whole = fft.irfft2(fft.rfft2(lattice, self._shape) * self._spectrum, self._shape)
        columns, rows = (slice(_REACH_CELLS, _REACH_CELLS + size) for size in self._mask.shape)
        return np.asarray(np.maximum(whole[columns, rows][self._mask], 0.0))


def _strips(deviation_cells: float) -> Floats:
    """The share of children in each strip of cells, for a parent anywhere in the middle one."""
    strips = range(-_REACH_CELLS, _REACH_CELLS + 1)
    return np.asarray(
        np.mean([[strip_share(n - x, deviation_cells) for n in strips] for x in _PARENT_OFFSETS], axis=0)
    )


@dataclass(frozen=True, eq=False)
class ClusteredOutlook(Outlook):
    """Within the first `boost_days`, clusters come `boost` times as often as the state has it."""

    cascade: Cascade
    state: Floats
    boost_days: float = 0.0
    boost: float = 1.0

    def probability(self, days: float) -> float:
        early = self.cascade.log_quiet(self.state, min(days, self.boost_days)) if self.boost != 1 else 0.0
        return -math.expm1(self.cascade.log_quiet(self.state, days) + (self.boost - 1) * early)

    def expected_count(self, days: float) -> float:
        return self._count(days) + (self.boost - 1) * self._count(min(days, self.boost_days))

    def count_range(self, days: float) -> tuple[int, int]:
        if days <= 0:
            return 0, 0
        low, high = self.count_quantiles(days, np.array([0.025, 0.975])).tolist()
        return low, high

    def count_quantiles(self, days: float, levels: Floats) -> Ints:
        """The count at each of the rising cumulative probabilities."""
        return self.cascade.count_quantiles(
            self.state * self.expected_count(days) / self._count(days), days, levels
        )

    def waiting(self) -> SurvivalCurve:
        days, logs = self.cascade.survival(self.state)
        logs = logs + (self.boost - 1) * np.interp(np.minimum(days, self.boost_days), days, logs)
        last = max(int(np.count_nonzero(logs > -600.0)), 2)  # beyond this the chance underflows
        tail_rate = (logs[last - 2] - logs[last - 1]) / (days[last - 1] - days[last - 2])
        return SurvivalCurve(days[:last], np.exp(logs[:last]), float(tail_rate))

    def chance_in(
        self, rate_map: RateMap, days: float, scatter: Scatter, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        """For a map's count in an area, taken to keep as much of a cluster as of direct aftershocks."""
        cascade, above = self.cascade, rate_map.above(min_magnitude)
        counts = above.cell_counts() * cell_shares
        expected = float(counts.sum())
        if expected < _NEGLIGIBLE:
            return Chance(-math.expm1(-expected), expected, (0, 0))
        staying = float(np.clip(counts @ scatter.landing(cell_shares) / expected, 1e-3, 1.0))
        marks = staying * cascade.sizes.marks(above.magnitude_edges[0])
        share = float(cascade.sizes.shares @ marks)
        local = self.state * expected / (share * cascade.counts(0.0, days) @ self.state)
        probability = -math.expm1(cascade.log_quiet(local, days, marks))
        return Chance(probability, expected, cascade.count_range(local, days, marks))

    def _count(self, days: float) -> float:
        sizes = self.cascade.sizes
        return float(sizes.shares @ sizes.marks() * (self.cascade.counts(0.0, days) @ self.state))
