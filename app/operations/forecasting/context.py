"""What was known at a forecast time: the events, their labels, and the fits then active."""

import math
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady
from app.models.protocols import MIN_DAYS, ModelSpec
from app.models.registry import MODELS
from app.operations.forecasting.fit import spec_of
from app.operations.service import LoadedFit, Service
from app.operations.snapshot import Snapshot
from app.operations.status import check_not_future, is_stale, troubles, why_not_ready
from app.seismicity.coverage import Interval
from app.seismicity.history import History, Target
from app.seismicity.times import iso, to_days
from app.store.fits import StoredFit

_LOOK_BACK_DAYS = 365.0
SHORT_TERM_DAYS = 30


@dataclass(frozen=True, eq=False)
class ForecastContext:
    service: Service
    snapshot: Snapshot
    at_days: float
    history: History
    """Nothing in it is later than `at_days`."""
    through_days: float
    fits: dict[str, StoredFit]
    aftershock_models: tuple[str, ...]
    troubles: tuple[str, ...] = ()
    memo: dict[Any, Any] = field(default_factory=dict)
    """What several forecasts of this moment share."""

    @property
    def config(self) -> RegionConfig:
        return self.snapshot.config

    @property
    def stale(self) -> bool:
        return is_stale(self.at_days, self.through_days)

    def fit(self, model: str) -> LoadedFit:
        if model not in self.fits:
            raise NotReady(why_not_ready(self.service, self.snapshot, model))
        return self.service.load(self.snapshot, self.fits[model])

    def in_sample(self, model: str) -> bool:
        return self.fits[model].train_end_days > self.at_days

    def header(self, model: str, target: Target, min_magnitude: float | None = None) -> dict[str, Any]:
        """The fields of `Header`."""
        return {
            "region": self.config.name,
            "model": model,
            "model_version": self.fits[model].version,
            "at": iso(self.at_days),
            "target": target,
            "min_magnitude": self.config.region.min_magnitude if min_magnitude is None else min_magnitude,
            "catalog_through": iso(self.through_days),
            "stale": self.stale,
            "simulated": self.config.simulated,
            "in_sample": self.in_sample(model),
            "warnings": (*self.troubles, *self._hole_warning()),
        }

    def holes(self, look_back_days: float) -> list[Interval]:
        """The unobserved time shortly before the catalogue's end, if it adds up to an hour."""
        end = min(self.at_days, self.through_days)
        holes = self.history.coverage.holes(self.config.region.min_magnitude, end - look_back_days, end)
        return holes if sum(last - first for first, last in holes) >= 1 / 24 else []

    def _hole_warning(self) -> tuple[str, ...]:
        if not (holes := self.holes(_LOOK_BACK_DAYS)):
            return ()
        missing, latest = sum(last - first for first, last in holes), iso(holes[-1][1])[:10]
        return (f"The catalogue lacks {missing:.3g} days of the year before, the latest ending {latest}.",)


def context_at(service: Service, config: RegionConfig, at: datetime | None = None) -> ForecastContext:
    """Now is rounded down to the minute, but never to before the newest event."""
    snapshot = service.snapshot(config)
    latest = snapshot.history
    if latest.through_days is None:
        raise NotReady(why_not_ready(service, snapshot))
    if at is None:
        first_days = latest.coverage.intervals(config.region.min_magnitude)[0][0]
        at_days = max(service.minute_days(), first_days, *latest.catalog.time_days[-1:].tolist())
        active = {name: versions[-1] for name, versions in snapshot.fits.items()}
        history = latest.covered(latest.coverage.until(at_days))
        through = history.through_days or at_days
        return ForecastContext(
            service,
            snapshot,
            at_days,
            history,
            through,
            active,
            snapshot.aftershock_models,
            troubles(service, snapshot),
        )
    check_not_future(service, at)
    return past_context(service, snapshot, to_days(at), service.timeline(snapshot).at(to_days(at)))


def past_context(service: Service, snapshot: Snapshot, at_days: float, history: History) -> ForecastContext:
    if history.through_days is None:
        first = snapshot.history.coverage.intervals(history.region.min_magnitude)[0][0]
        raise InvalidInput(f"{iso(at_days)} lies before the catalogue, which starts at {iso(first)}.")
    fits = {name: active_at(versions, at_days) for name, versions in snapshot.fits.items()}
    return ForecastContext(
        service,
        snapshot,
        at_days,
        history,
        history.through_days,
        fits,
        snapshot.aftershock_models_at(at_days),
    )


def active_at(versions: tuple[StoredFit, ...], at_days: float) -> StoredFit:
    """The fit that was active at a time, or the present one if there was none yet."""
    return next((fit for fit in reversed(versions) if fit.fitted_days <= at_days), versions[-1])


def timing_spec(
    service: Service,
    snapshot: Snapshot,
    model: str | None,
    target: Target | None = None,
    at_days: float = math.inf,
) -> ModelSpec:
    """The named timing model, or the region's default for the target at that time."""
    if model is None and target == "all":  # never a baseline, which is blind to aftershocks
        ranked = (MODELS[name] for name in (*snapshot.aftershock_models_at(at_days), *snapshot.fits))
        model = next(
            (each.name for each in ranked if each.when and each.target == "all" and not each.steady),
            None,
        )
        if model is None:
            raise InvalidInput("No fitted model follows all earthquakes in time; name a baseline as `model`.")
    if (model := model or snapshot.default_timing_model) is None:
        raise NotReady(why_not_ready(service, snapshot))
    spec = spec_of(snapshot.config, model)
    if not spec.when:
        raise InvalidInput(f"{model} makes maps only; ask for its rate map.")
    if target and not spec.counts(target):
        raise InvalidInput(f"{model} forecasts the target {spec.target}, not {target}.")
    return spec


def check_days(spec: ModelSpec, *horizons: float) -> None:
    for days in horizons:
        if not MIN_DAYS <= days <= spec.max_days:
            raise InvalidInput(
                f"`days` must be at least {MIN_DAYS:g} and, for {spec.name}, at most "
                f"{spec.max_days:g}; it is {days:g}."
            )


def horizon_warning(spec: ModelSpec, days: float) -> tuple[str, ...]:
    """For a count of all earthquakes."""
    if not spec.short_sighted or days <= SHORT_TERM_DAYS:
        return ()
    return (
        f"{spec.name} leaves out the aftershocks of earthquakes still to come, so over {days:g} days "
        "it expects "
        "far too few of all earthquakes. The long-term map is `smoothed`.",
    )
