"""A blend of maps: the background, the triggering of ETAS, and that of its two next-day variants.

The weights are learned for the day after the last one seen. Later days are left as ETAS has them.
"""

import math
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from app.models.blending import Blend, day_budget, learn, whole_days
from app.models.etas import ETAS, Etas
from app.models.etas.cascade import Cascade
from app.models.etas.daily import Daily, fit_daily, size_factors
from app.models.etas.kernel import Kernel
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


@dataclass(frozen=True, eq=False)
class Ensemble:
    etas: Etas
    daily: Daily
    blend: Blend
    cell_size_factors: Floats
    """How much more often than elsewhere an event in each cell is large enough to be forecast."""
    batch_size: float = 1.0
    """Forecast events bunch more than ETAS has it, as if they came in batches of this mean size."""

    @classmethod
    def load(cls, region: Region, parameters: Parameters) -> "Ensemble":
        etas = Etas.load(region, parameters)
        daily = Daily(etas, *(Kernel(**parameters[f"{name}_kernel"]) for name in ("brief", "lasting")))
        weights = np.array([parameters["weights"][name] for name in _PRIOR_WEIGHTS])
        blend = Blend(np.array(parameters["activity_knots"]), weights)
        return cls(etas, daily, blend, np.array(parameters["cell_size_factors"]), parameters["batch_size"])

    def parameters(self) -> Parameters:
        return self.etas.parameters() | {
            "weights": dict(zip(_PRIOR_WEIGHTS, self.blend.weights.tolist(), strict=True)),
            "activity_knots": self.blend.knots.tolist(),
            "batch_size": self.batch_size,
            "brief_kernel": asdict(self.daily.brief),
            "lasting_kernel": asdict(self.daily.lasting),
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
        members, activity = _members(self.daily, self.etas.cell_background, history, seen_days)
        whole, blended = (
            members[:2].sum(axis=0),
            self.blend.counts(members, activity) * self.cell_size_factors,
        )
        if days == 1:
            return days, whole, blended
        rest = self.etas.rate_map(history, at_days, days).cell_counts()
        return days, rest, rest * blended / whole


def _members(daily: Daily, background: Floats, history: History, at_days: float) -> tuple[Floats, Floats]:
    etas = daily.etas
    steady = etas.target_share * background
    whole = etas.rate_map(history, at_days, 1.0).cell_counts()
    triggered = np.maximum(whole - etas.target_share * etas.cell_background, 0.0)
    brief, lasting = daily.counts(history, at_days)
    return np.array([steady, triggered, brief, lasting]), np.log(brief + 1e-3 * (steady + triggered))


def _fit(training: Training) -> Fit:
    etas = training.fitted.get("etas") or ETAS.fit(training).model
    assert isinstance(etas, Etas)
    window = Window.of(training)
    daily, background, converged = fit_daily(window, etas)

    def members(history: History, day: float) -> tuple[Floats, Floats]:
        held_out = etas.cell_background.sum() * background.held_out[background.period(day)]
        return _members(daily, held_out, history, day)

    days = whole_days(training, window.watch.edges_days[0])
    learned = learn(training, days, members, np.array([*_PRIOR_WEIGHTS.values()]))
    model = Ensemble(etas, daily, learned.blend, size_factors(window, etas))
    model = replace(model, batch_size=_batch_size(model, training, days))
    diagnostics = {"completeness_magnitude": etas.network.completeness, "replayed_days": learned.day_count}
    return Fit(
        model,
        None,
        converged and learned.converged,
        learned.event_count,
        diagnostics,
        window.shortened(training),
    )


def _batch_size(model: Ensemble, training: Training, days: Floats) -> float:
    """The size at which the mean one-day probability is the share of the days that had an event."""
    if not len(days):
        return 1.0
    first, last = training.targets("all").time_days.searchsorted([days, days + 1], "right")
    sample = days[:: math.ceil(3 * len(days) / day_budget(training.region.grid))].tolist()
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
        "Each counts for as much as it earned on past days in places that were as active."
    ),
    fit=_fit,
    load=Ensemble.load,
    target="all",
    max_days=30,
    when=True,
    where=True,
    slow=True,
)
