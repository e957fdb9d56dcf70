"""A blend of maps: the background, the triggering of ETAS, and that of its two next-day variants.

The blend is then tilted by how lively each cell's surroundings have been. Both steps are learned for the day
after the last one seen. Later days are left as ETAS has them.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from app.models.ensemble.calibration import Tilt, learn_tilt
from app.models.ensemble.daily import Daily, fit_daily, size_factors
from app.models.ensemble.productivity import MEMORIES_DAYS, lately
from app.models.ensemble.replay import Replay, day_budget, whole_days
from app.models.ensemble.stacking import Blend, learn_blend
from app.models.etas import ETAS, Etas
from app.models.etas.cascade import Cascade
from app.models.etas.model import seen_until
from app.models.etas.outlook import ClusteredOutlook
from app.models.etas.window import Window
from app.models.outlook import Chance
from app.models.protocols import Fit, ModelSpec, Parameters, Training
from app.models.ratemap import RateMap
from app.seismicity.arrays import Floats
from app.seismicity.history import History
from app.seismicity.region import Region

_PRIOR_WEIGHTS = {"background": 1.0, "etas": 0.5, "brief": 0.5, "lasting": 0.5}
_PRIOR = np.array([*_PRIOR_WEIGHTS.values()])
_NO_SLOPES = np.zeros(2 + len(_PRIOR) + 2 * len(MEMORIES_DAYS))
_PRIOR_EVENTS = 3.0
_FEWEST_BATCH_DAYS = 1000
_TILT_KEPT = 0.7
"""Events come in a few sequences, so the evidence for the tilt is weaker than their number suggests."""
_SMALLER_SAY = 2 / 3
"""The part of the evidence for the tilt that comes from events below the forecast threshold."""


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


def _fit(training: Training) -> Fit:
    etas = training.fitted.get("etas") or ETAS.fit(training).model
    assert isinstance(etas, Etas)
    window = Window.of(training)
    daily, background, converged = fit_daily(window, etas)

    @lru_cache(1)
    def blind_to(period: int) -> Etas:
        """The background shapes the cascades too, so no member may have seen the events that judge it."""
        return replace(etas, cell_background=etas.cell_background.sum() * background.held_out[period])

    def describe(history: History, day: float) -> tuple[Floats, Floats]:
        facts = _facts(blind_to(int(background.period(day))), daily, history, day)
        return _PRIOR @ facts[: len(_PRIOR)], facts

    untrained = Blend(np.zeros(1), _PRIOR[:, None]), Tilt(0.0, _NO_SLOPES)
    model = Ensemble(etas, daily, *untrained, size_factors(window, etas))
    days, day_count, event_count = whole_days(training, window.watch.edges_days[0]), 0, 0
    if len(days):
        replay = Replay.of(training, days, describe, etas.network.completeness)
        day_count, event_count = replay.day_count, int(np.count_nonzero(replay.targets))
        if event_count:
            model, learned = _learn(model, replay)
            model, converged = (
                replace(model, batch_size=_batch_size(model, training, days)),
                converged and learned,
            )
    diagnostics = {"completeness_magnitude": etas.network.completeness, "replayed_days": day_count}
    return Fit(model, None, converged, event_count, diagnostics, window.shortened(training))


def _learn(model: Ensemble, replay: Replay) -> tuple[Ensemble, bool]:
    """In the tilt, days that were expected to be busy count for less, so that no one sequence sets it."""
    members, activity, signs = _parts(replay.facts)
    blend, blended = learn_blend(replay, members, activity, _PRIOR)
    say = _SMALLER_SAY * min(float(replay.smaller.sum() / replay.targets.sum()), 1.0)
    share = model.etas.target_share
    observed = (1 - say) * replay.targets + say * replay.smaller * share / max(1 - share, 1e-9)
    sizes = (1 - say) * model.cell_size_factors[replay.cells] + say
    expected = replay.cell_days * blend.counts(members, activity) * sizes
    emphasis = (1 + replay.busyness) ** -0.5
    tilt, tilted = learn_tilt(signs, emphasis * expected, emphasis * observed)
    tilt = Tilt(_TILT_KEPT * tilt.level, _TILT_KEPT * tilt.slopes)
    return replace(model, blend=blend, tilt=tilt), blended and tilted


def _batch_size(model: Ensemble, training: Training, days: Floats) -> float:
    """No more bunching than both the whole window and its latest third show."""
    latest = days[-max(len(days) // 3, _FEWEST_BATCH_DAYS) :]
    size = _matching_size(model, training, days)
    return min(size, _matching_size(model, training, latest)) if len(latest) < len(days) else size


def _matching_size(model: Ensemble, training: Training, days: Floats) -> float:
    """The size at which the mean one-day probability is the share of the days that had an event."""
    from scipy.optimize import minimize_scalar  # slow to import, and only a fit needs it

    first, last = training.targets("all").time_days.searchsorted([days, days + 1], "right")
    sample = days[:: math.ceil(5 * len(days) / day_budget(training.region.grid))].tolist()
    outlooks = [model.outlook(training.history.until(day, hindsight=True), day) for day in sample]

    def mismatch(size: float) -> float:
        cascade = replace(model, batch_size=size)._cascade
        chances = [replace(outlook, cascade=cascade).probability(1.0) for outlook in outlooks]
        return float(np.mean(chances) - np.mean(last > first)) ** 2

    return float(minimize_scalar(mismatch, bounds=(1.0, 2.0), options={"xatol": 1e-3}).x)


ENSEMBLE = ModelSpec(
    name="ensemble",
    description=(
        "Blends the long-term map with three maps of aftershocks. "
        "Each counts for as much as it earned on past days in places that were as active, "
        "and a sequence that is livelier than expected is forecast to stay so."
    ),
    fit=_fit,
    load=Ensemble.load,
    target="all",
    max_days=30,
    when=True,
    where=True,
    slow=True,
)
