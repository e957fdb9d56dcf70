"""The chances of earthquakes that come in clusters."""

import math
from dataclasses import dataclass

import numpy as np

from app.models.etas.cascade import Cascade
from app.models.etas.scatter import Scatter
from app.models.outlook import Chance, Outlook
from app.models.ratemap import RateMap
from app.models.waiting import SurvivalCurve
from app.seismicity.arrays import Floats

_NEGLIGIBLE = 1e-8  # below this count, rounding would swamp the effect of clustering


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
        return self.cascade.count_range(self.state * self.expected_count(days) / self._count(days), days)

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
