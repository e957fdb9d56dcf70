"""How closely each moment of a training window was watched."""

from dataclasses import dataclass

import numpy as np

from app.models.etas import detection
from app.models.etas.kernel import RATES_PER_DAY
from app.models.etas.sources import Network
from app.seismicity.arrays import Bools, Floats, compiled
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.history import History


@dataclass(frozen=True, eq=False)
class Watch:
    """Between two of `edges_days`, every event from `thresholds` up was recorded: infinite in a hole."""

    edges_days: Floats
    thresholds: Floats
    seen: Floats
    """The share of the counted events that reaches each threshold."""

    @classmethod
    def of(cls, history: History, network: Network, start_days: float, end_days: float) -> "Watch":
        magnitude = network.completeness
        covered = np.ravel(history.coverage.intervals(magnitude, start_days, end_days))
        changes = detection.change_times(history.catalog, magnitude)
        edges = np.unique(
            np.clip(np.concatenate(([start_days, end_days], covered, changes)), start_days, end_days)
        )
        middles = (edges[:-1] + edges[1:]) / 2
        raised = detection.thresholds(history.catalog, magnitude, middles)
        thresholds = np.where(history.coverage.interval_of(magnitude, middles) >= 0, raised, np.inf)
        return cls(edges, thresholds, 10 ** (-network.b_value * (thresholds - magnitude)))

    @property
    def days(self) -> float:
        return float(np.diff(self.edges_days) @ self.seen)

    def threshold_at(self, time_days: Floats) -> Floats:
        """Just before each time, so that a shock does not hide itself. Infinite outside the window."""
        return np.append(self.thresholds, np.inf)[self.edges_days.searchsorted(time_days) - 1]

    def counts(self, events: Catalog) -> Bools:
        return reaches(events.magnitude - self.threshold_at(events.time_days), 0.0)

    def exposure(self, time_days: Floats) -> Floats:
        """Shape (times, rates): the share that was seen of a decay that starts at each rising time."""
        return _exposure(self.edges_days, self.seen, time_days)


@compiled
def _exposure(edges: Floats, seen: Floats, time_days: Floats) -> Floats:
    result = np.zeros((len(time_days), len(RATES_PER_DAY)))
    after, piece = np.zeros(len(RATES_PER_DAY)), len(seen) - 1
    for row in range(len(time_days) - 1, -1, -1):
        while piece >= 0 and edges[piece] > time_days[row]:
            after += (after - seen[piece]) * np.expm1(-RATES_PER_DAY * (edges[piece + 1] - edges[piece]))
            piece -= 1
        if time_days[row] < edges[-1]:
            level = seen[piece] if piece >= 0 else 0.0
            result[row] = level + (after - level) * np.exp(
                -RATES_PER_DAY * (edges[piece + 1] - time_days[row])
            )
    return result
