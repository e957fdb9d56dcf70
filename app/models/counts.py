"""The probability distribution of a number of earthquakes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtr

from app.models.outlook import Chance
from app.seismicity.arrays import Floats, Ints

HIGHEST_LEVEL = 0.995
"""A distribution lists its counts at least up to this cumulative probability."""


@dataclass(frozen=True, eq=False)
class CountDistribution:
    """`cumulative[n]` is the chance of at most n events. The far tail is left out, so it ends below one."""

    cumulative: Floats
    mean: float
    probability: float
    """Of at least one event. Kept apart, since 1 − `cumulative[0]` loses small chances to rounding."""

    @classmethod
    def poisson(cls, mean: float) -> "CountDistribution":
        """For events that come independently of each other."""
        counts = np.arange(int(mean + 4 * mean**0.5) + 6)
        return cls(pdtr(counts, mean), mean, float(-np.expm1(-mean)))

    @classmethod
    def mixture(cls, members: Sequence["CountDistribution"]) -> "CountDistribution":
        """The count when each of `members` is equally likely to be the true distribution."""
        cumulative = np.zeros(max(len(member.cumulative) for member in members))
        for member in members:
            cumulative[: len(member.cumulative)] += member.cumulative
            cumulative[len(member.cumulative) :] += member.cumulative[-1]
        return cls(
            cumulative / len(members),
            float(sum(member.mean for member in members)) / len(members),
            float(sum(member.probability for member in members)) / len(members),
        )

    def at_most(self, counts: ArrayLike) -> Floats:
        """The chance of no more than each of the whole numbers `counts`."""
        return np.asarray(np.append(0.0, self.cumulative).take(np.add(counts, 1), mode="clip"))

    def quantiles(self, levels: ArrayLike) -> Ints:
        """The least count whose cumulative probability reaches each level, up to `HIGHEST_LEVEL`."""
        return np.asarray(self.cumulative.searchsorted(np.asarray(levels)))

    def chance(self) -> Chance:
        """The summary that forecasts serve, with the central 95% of the count."""
        low, high = self.quantiles([0.025, 0.975]).tolist()
        return Chance(self.probability, self.mean, (low, high))
