"""The time-independent baseline: events come at their long-run rate, whatever has just happened."""

import math
from dataclasses import dataclass
from functools import partial

from app.errors import NotEnoughData
from app.models.outlook import Outlook
from app.models.protocols import Fit, MapModel, Model, ModelSpec, Parameters, Training
from app.models.waiting import SurvivalCurve, Waiting
from app.seismicity.history import History, Target
from app.seismicity.region import Region

MIN_EVENTS = 10


@dataclass(frozen=True)
class SteadyOutlook(Outlook):
    rate_per_day: float

    def probability(self, days: float) -> float:
        """The Poisson chance of at least one event within `days`: 1 − exp(−rate × days)."""
        return -math.expm1(-self.rate_per_day * days)

    def expected_count(self, days: float) -> float:
        """The mean number of events within `days`: rate × days."""
        return self.rate_per_day * days

    def waiting(self) -> Waiting:
        """An exponential wait, with a mean of 1 / rate days."""
        return SurvivalCurve.exponential(self.rate_per_day)


@dataclass(frozen=True)
class Poisson:
    rates_per_day: dict[Target, float]
    target: Target = "mainshocks"

    def parameters(self) -> Parameters:
        """The rate per day of each target, as plain data."""
        return {"rate_per_day": self.rates_per_day[self.target], "rates_per_day": dict(self.rates_per_day)}

    def outlook(self, history: History, at_days: float) -> Outlook:
        """The same forecast at any time and after any history."""
        return SteadyOutlook(self.rates_per_day[self.target])


def _fit(training: Training, target: Target) -> Fit:
    counts: dict[Target, int] = {name: len(training.targets(name)) for name in ("mainshocks", "all")}
    if counts["mainshocks"] < MIN_EVENTS or training.observed_days <= 0:
        raise NotEnoughData("mainshocks in the training window", counts["mainshocks"], MIN_EVENTS)
    model = Poisson({name: count / training.observed_days for name, count in counts.items()}, target)
    log_likelihood = counts[target] * (math.log(model.rates_per_day[target]) - 1)
    criteria = {"aic": 2 - 2 * log_likelihood, "bic": math.log(counts[target]) - 2 * log_likelihood}
    return Fit(model, log_likelihood, True, counts[target], criteria)


def _load(region: Region, parameters: Parameters, target: Target) -> Poisson:
    return Poisson(parameters["rates_per_day"], target)


def _other_target(model: Model, history: History) -> Poisson:
    assert isinstance(model, Poisson)
    return Poisson(model.rates_per_day, "all" if model.target == "mainshocks" else "mainshocks")


def steady_mainshocks(model: Model, history: History) -> Poisson:
    """The timing model that a time-independent map of mainshocks implies."""
    assert isinstance(model, MapModel)
    return Poisson({"mainshocks": model.rate_map(history, 0.0, 1.0, aftershocks=False).total()})


def poisson_spec(target: Target) -> ModelSpec:
    """The registry entry of a Poisson process of `target`, whose rate is the count per covered day."""
    return ModelSpec(
        "poisson",
        "Earthquakes come at their long-run average rate, whatever has just happened. "
        "It is the yardstick that other forecasts of timing must beat.",
        partial(_fit, target=target),
        partial(_load, target=target),
        target,
        max_days=3660,
        when=True,
        steady=True,
        other_target=_other_target,
    )
