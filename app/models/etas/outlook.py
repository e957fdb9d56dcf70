"""The chances of earthquakes that come in clusters."""

import math
from dataclasses import dataclass

import numpy as np

from app.models.etas.cascade import Cascade
from app.models.outlook import Outlook
from app.models.waiting import SurvivalCurve
from app.seismicity.arrays import Floats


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

    def _count(self, days: float) -> float:
        sizes = self.cascade.sizes
        return float(sizes.shares @ sizes.marks() * (self.cascade.counts(0.0, days) @ self.state))
