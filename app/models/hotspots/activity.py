"""What the hotspot methods read, and what they return."""

from dataclasses import dataclass

import numpy as np

from app.models.hotspots.moore import neighbours
from app.seismicity.arrays import Floats, Ints
from app.seismicity.coverage import Coverage
from app.seismicity.grid import Grid


@dataclass(frozen=True, eq=False)
class Activity:
    """The earthquakes from t0 up to t2, oldest first. The change interval runs from t1 to t2."""

    grid: Grid
    time_days: Floats
    cell: Ints
    t0_days: float
    t1_days: float
    t2_days: float
    coverage: Coverage
    min_magnitude: float

    def counts(self, start_days: float = -np.inf, end_days: float = np.inf) -> Floats:
        """Shape (cells,): the number of earthquakes in each cell between two times, in days since 1970."""
        first, last = self.time_days.searchsorted([start_days, end_days])
        return np.bincount(self.cell[first:last], minlength=len(self.grid)).astype(np.float64)

    def observed_days(self, start_days: float, end_days: float) -> float:
        """How many days of a period the catalogue covers from `min_magnitude` up."""
        return self.coverage.observed_days(self.min_magnitude, start_days, end_days)

    def covered(self, time_days: Floats) -> Floats:
        """Those of the times, in days since 1970, that the catalogue covers."""
        return time_days[self.coverage.interval_of(self.min_magnitude, time_days) >= 0]


@dataclass(frozen=True, eq=False)
class Scores:
    grid: Grid
    values: Floats
    """Per cell, from 0 up. A cell that scores 0 is never a hotspot."""
    background: float
    """The mean score of the cells that the method analyses."""

    @property
    def above_background(self) -> int:
        """The number of cells with ΔP > 0 (eq. 6)."""
        return int((self.values > self.background).sum())

    def best(self, count: int) -> Ints:
        """The cells that score highest, best first. Among equals, higher-scoring neighbours decide."""
        nearby = np.append(self.values, 0)[neighbours(self.grid)].sum(axis=1)
        cells = np.lexsort((-nearby, -self.values))[:count]
        return cells[self.values[cells] > 0]
