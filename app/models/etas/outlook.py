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
    cascade: Cascade
    state: Floats

    def probability(self, days: float) -> float:
        return -math.expm1(self.cascade.log_quiet(self.state, days))

    def expected_count(self, days: float) -> float:
        sizes = self.cascade.sizes
        return float(sizes.shares @ sizes.marks() * (self.cascade.counts(0.0, days) @ self.state))

    def count_range(self, days: float) -> tuple[int, int]:
        return self.cascade.count_range(self.state, days)

    def waiting(self) -> SurvivalCurve:
        days, logs = self.cascade.survival(self.state)
        last = max(int(np.count_nonzero(logs > -600.0)), 2)  # beyond this the chance underflows
        tail_rate = (logs[last - 2] - logs[last - 1]) / (days[last - 1] - days[last - 2])
        return SurvivalCurve(days[:last], np.exp(logs[:last]), float(tail_rate))
