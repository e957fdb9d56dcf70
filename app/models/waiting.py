"""Distributions of the time to the next event, in days."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from app.seismicity.arrays import Floats


class Waiting(Protocol):
    def mean_days(self, quiet_days: float = 0.0) -> float:
        """The mean remaining wait, should `quiet_days` more pass without an event."""

    def variance_days2(self) -> float:
        """The variance of the wait, in days²."""

    def quantile_days(self, probability: float) -> float:
        """The time in days within which the next event comes with this probability."""


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """The chance of no event by each of the rising `days`, which start at zero.

    The hazard is constant between two points, and `tail_rate` per day after the last.
    """

    days: Floats
    survival: Floats
    tail_rate: float

    @classmethod
    def exponential(cls, rate_per_day: float) -> "SurvivalCurve":
        """The wait in a Poisson process of `rate_per_day`."""
        return cls(np.zeros(1), np.ones(1), rate_per_day)

    def probability(self, days: float) -> float:
        """The chance of an event within `days`."""
        return -math.expm1(-float(self._hazard_to(np.array([days]))[0]))

    def mean_days(self, quiet_days: float = 0.0) -> float:
        """The mean remaining wait in days, should `quiet_days` more pass without an event."""
        return self._moments(quiet_days)[0]

    def variance_days2(self) -> float:
        """The variance of the wait, in days²."""
        mean, square = self._moments(0.0)
        return square - mean**2

    def quantile_days(self, probability: float) -> float:
        """The time in days by which the cumulative hazard reaches −ln(1 − `probability`)."""
        wanted, hazard = -math.log1p(-probability), self._hazard_to(self.days)
        return float(np.interp(wanted, hazard, self.days) + max(wanted - hazard[-1], 0) / self.tail_rate)

    def _hazard_to(self, days: Floats) -> Floats:
        known = np.interp(days, self.days, -np.log(np.maximum(self.survival, 1e-300)))
        return np.asarray(known + self.tail_rate * np.maximum(days - self.days[-1], 0))

    def _moments(self, quiet_days: float) -> tuple[float, float]:
        """∫ S dt and 2 ∫ t S dt of the remaining wait, exact on each piece."""
        knots = np.append(quiet_days, self.days[self.days > quiet_days])
        hazard = self._hazard_to(knots)
        start, survival = knots - quiet_days, np.exp(hazard[0] - hazard)
        width, drop = np.diff(knots), np.maximum(np.diff(hazard), 1e-6)
        flat = np.append(width * -np.expm1(-drop) / drop, 1 / self.tail_rate)
        sloped = np.append(width**2 * (-np.expm1(-drop) - drop * np.exp(-drop)) / drop**2, self.tail_rate**-2)
        return float(survival @ flat), float(2 * survival @ (start * flat + sloped))
