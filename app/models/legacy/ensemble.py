"""Forecasts from an `ensemble` fit of the first format.

The day after the last one seen is a calibrated blend of maps. Later days are left as ETAS has them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.models.legacy.branching import Cascade
from app.models.legacy.etas import Etas, seen_until
from app.models.legacy.next_day import MEMORIES_DAYS, Blend, Daily, Tilt, lately
from app.models.legacy.outlook import ClusteredOutlook
from app.models.outlook import Chance
from app.models.protocols import Parameters
from app.models.ratemap import RateMap
from app.seismicity.arrays import Floats
from app.seismicity.history import History
from app.seismicity.region import Region

_PRIOR_WEIGHTS = {"background": 1.0, "etas": 0.5, "brief": 0.5, "lasting": 0.5}
_PRIOR = np.array([*_PRIOR_WEIGHTS.values()])
_NO_SLOPES = np.zeros(2 + len(_PRIOR) + 2 * len(MEMORIES_DAYS))
_PRIOR_EVENTS = 3.0


@dataclass(frozen=True, eq=False)
class Ensemble:
    etas: Etas
    daily: Daily
    blend: Blend
    tilt: Tilt
    cell_size_factors: Floats
    """How much more often than elsewhere an event in each cell is large enough to be forecast."""
    batch_size: float = 1.0
    """Forecast events bunch more than ETAS has it, as if they came in batches of this mean size."""

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Ensemble":
        etas = Etas.load(region, parameters)
        daily = Daily.load(etas, parameters)
        weights = np.array([parameters["weights"][name] for name in _PRIOR_WEIGHTS])
        blend = Blend(np.array(parameters["activity_knots"]), weights)
        tilt = Tilt(parameters.get("tilt_level", 0.0), np.array(parameters.get("tilt_slopes", _NO_SLOPES)))
        sizes = np.array(parameters["cell_size_factors"])
        return cls(etas, daily, blend, tilt, sizes, parameters["batch_size"])

    def parameters(self) -> Parameters:
        return self.etas.parameters() | {
            "weights": dict(zip(_PRIOR_WEIGHTS, self.blend.weights.tolist(), strict=True)),
            "activity_knots": self.blend.knots.tolist(),
            "tilt_level": self.tilt.level,
            "tilt_slopes": self.tilt.slopes.tolist(),
            "batch_size": self.batch_size,
            **self.daily.parameters(),
            "cell_size_factors": self.cell_size_factors.tolist(),
        }

    def outlook(self, history: History, at_days: float) -> ClusteredOutlook:
        state = self.etas.outlook(history, at_days).state
        days, before, after = self._first_day(history, at_days)
        if days <= 0:
            return ClusteredOutlook(self._cascade, state)
        return ClusteredOutlook(self._cascade, state, days, float(after.sum() / before.sum()))

    def rate_map(self, history: History, at_days: float, days: float, aftershocks: bool = True) -> RateMap:
        if not aftershocks:
            return self.etas.rate_map(history, at_days, days, aftershocks=False)
        first_days, before, after = self._first_day(history, at_days)
        if days == first_days:
            return self.etas.map_of(after)
        plain = self.etas.rate_map(history, at_days, days).cell_counts()
        if first_days <= 0:
            return self.etas.map_of(plain)
        if days > first_days:
            return self.etas.map_of(np.maximum(plain - before, 0.0) + after)
        pattern = plain * after / before
        return self.etas.map_of(pattern / pattern.sum() * plain.sum() * after.sum() / before.sum())

    def chance_in(
        self, history: History, at_days: float, days: float, cell_shares: Floats, min_magnitude: float
    ) -> Chance:
        outlook = ClusteredOutlook(self._cascade, self.etas.outlook(history, at_days).state)
        rate_map = self.rate_map(history, at_days, days)
        return outlook.chance_in(rate_map, days, self.etas.scatter, cell_shares, min_magnitude)

    @cached_property
    def _cascade(self) -> Cascade:
        return Cascade(self.etas.kernel, self.etas.cascade.sizes, self.batch_size)

    def _first_day(self, history: History, at_days: float) -> tuple[float, Floats, Floats]:
        """What is left of the day after the last one seen, and its counts by ETAS and by the blend."""
        seen_days = seen_until(history, at_days)
        days = 1 - (at_days - seen_days)
        if days <= 0:
            return days, np.zeros(0), np.zeros(0)
        members, activity, signs = _parts(_facts(self.etas, self.daily, history, seen_days))
        whole = members[:2].sum(axis=0)
        blended = self.blend.counts(members, activity) * self.tilt.factors(signs) * self.cell_size_factors
        if days == 1:
            return days, whole, blended
        rest = self.etas.rate_map(history, at_days, days).cell_counts()
        return days, rest, rest * blended / whole


def _facts(etas: Etas, daily: Daily, history: History, at_days: float) -> Floats:
    """For each cell: the members' next-day counts, then the events lately observed and expected around it."""
    whole = etas.rate_map(history, at_days, 1.0).cell_counts()
    steady = etas.target_share * etas.cell_background
    members = steady, np.maximum(whole - steady, 0.0), *daily.counts(history, at_days)
    return np.vstack((*members, *lately(etas, history, at_days)))


def _parts(facts: Floats) -> tuple[Floats, Floats, Floats]:
    """The members, the activity that sets their weights, and the signs that tilt their sum."""
    members, (observed, expected) = facts[: len(_PRIOR)], np.split(facts[len(_PRIOR) :], 2)
    steady, triggered, brief, _ = members
    rough, vigour = _PRIOR @ members, (observed + _PRIOR_EVENTS) / (expected + _PRIOR_EVENTS)
    signs = np.log(np.vstack((steady, rough, members / rough + 0.02, observed + 0.1, vigour**3)))
    return members, np.log(brief + 1e-3 * (steady + triggered)), signs
