"""What was known at a forecast time: the events, their labels, and the fits then active."""

import math
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady
from app.models.registry import MODELS
from app.operations.service import LoadedFit, Service
from app.operations.snapshot import Snapshot
from app.operations.status import check_not_future, doubts, is_stale, troubles, why_not_ready
from app.seismicity.coverage import Interval
from app.seismicity.history import History, Target
from app.seismicity.memo import Memo
from app.seismicity.times import iso, to_days
from app.store.fits import StoredFit

_LOOK_BACK_DAYS = 365.0
_SHARED = 24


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
    shared: Memo = field(default_factory=lambda: Memo(_SHARED))
    """What is costly, and the same for all who ask about this moment."""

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
        """Whether the fit saw later events, or labels that only later events explain."""
        stored = self.fits[model]
        labelled = self.fit(model).diagnostics.get("labels_through") if stored.pinned else None
        return max(stored.train_end_days, to_days(labelled) if labelled else -math.inf) > self.at_days

    def outdated(self, model: str) -> bool:
        """Whether the model's fit is of an older kind."""
        return MODELS[model].fit_format > 1 and model in self.fits and self.fit(model).outdated

    def max_days(self, model: str) -> float:
        """The longest horizon of the model's fit."""
        spec = MODELS[model]
        return (spec.outdated_max_days or spec.max_days) if self.outdated(model) else spec.max_days

    def fit_warning(self, model: str) -> tuple[str, ...]:
        older = f"The figures of {model} come from an older kind of fit, made by an earlier release."
        repaired = f"The catalogue has changed much since {model} was fitted. `quakecast fit` fits it again."
        fit = self.fits.get(model)
        behind = fit is not None and fit == self.snapshot.fits[model][-1] and self.snapshot.repaired(fit)
        return (older,) * self.outdated(model) + (repaired,) * behind

    def doubts(self, model: str) -> tuple[str, ...]:
        """About the time that the model's fit and its forecast rest on."""
        fit, start = self.fits[model], self.config.train_start_days
        start = min(start, self.at_days - _LOOK_BACK_DAYS, fit.train_start_days if fit.pinned else start)
        return doubts(self.snapshot, max(self.at_days, fit.train_end_days), start)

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
            "warnings": (
                *self.troubles,
                *self.fit_warning(model),
                *self.doubts(model),
                *self._hole_warning(),
            ),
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
        history = _as_reported(snapshot, latest.covered(latest.coverage.until(at_days)), at_days)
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
            shared=shared_at(service, snapshot, at_days, present=True),
        )
    check_not_future(service, at)
    at_days = to_days(at)
    shared = shared_at(service, snapshot, at_days, present=False)
    history = shared.get("history", lambda: service.timeline(snapshot).at(at_days))
    return replace(past_context(service, snapshot, at_days, history), shared=shared)


def shared_at(service: Service, snapshot: Snapshot, at_days: float, present: bool) -> Memo:
    """One store for as long as all that a forecast rests on stays the same, as it does through most polls."""
    known = snapshot.catalog_revision, snapshot.history.catalog, snapshot.history.coverage.until(at_days)
    models = tuple(snapshot.fits.values()), snapshot.aftershock_models, snapshot.aftershock_models_at(at_days)
    cache, key = (
        service.caches.use(snapshot.config.name),
        (at_days, snapshot.provisional_days(at_days), known, models),
    )
    return (cache.present if present else cache.past).get(key, lambda: Memo(_SHARED))


def past_context(service: Service, snapshot: Snapshot, at_days: float, history: History) -> ForecastContext:
    if history.through_days is None:
        first = snapshot.history.coverage.intervals(history.region.min_magnitude)[0][0]
        raise InvalidInput(f"{iso(at_days)} lies before the catalogue, which starts at {iso(first)}.")
    fits = {name: active_at(versions, at_days) for name, versions in snapshot.fits.items()}
    return ForecastContext(
        service,
        snapshot,
        at_days,
        _as_reported(snapshot, history, at_days),
        history.through_days,
        fits,
        snapshot.aftershock_models_at(at_days),
    )


def _as_reported(snapshot: Snapshot, history: History, at_days: float) -> History:
    return replace(history, provisional_days=snapshot.provisional_days(at_days))


def active_at(versions: tuple[StoredFit, ...], at_days: float) -> StoredFit:
    """The fit that was active at a time, or the present one if there was none yet."""
    return next((fit for fit in reversed(versions) if fit.fitted_days <= at_days), versions[-1])
