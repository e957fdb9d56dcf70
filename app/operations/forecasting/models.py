"""What the service says about its models and their fits."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.models.baselines.rate_check import RateCheck, check_rate
from app.models.hmm.model import Hmm
from app.models.protocols import ModelSpec, TimingModel
from app.operations.answers import Answer
from app.operations.forecasting.best import model_to_show
from app.operations.forecasting.context import context_at
from app.operations.forecasting.fit import spec_of
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.operations.status import doubts
from app.seismicity.history import Target
from app.seismicity.times import iso, to_days


@dataclass(frozen=True)
class ModelInfo(Answer):
    """All from `version` on is null or empty until the model has been fitted."""

    name: str
    description: str
    answers: tuple[str, ...]
    """`when`, `where`, or both."""
    target: Target
    max_days: float
    simulated: bool
    failure: str | None
    """Why the last attempt at a fit failed. An earlier fit stays active."""
    version: str | None = None
    fitted_at: str | None = None
    train_start: str | None = None
    train_end: str | None = None
    pinned: bool = False
    """The window was chosen by hand, so the scheduler does not refit."""
    outdated: bool = False
    """The fit is of an older kind. The scheduler replaces it, on the same window if that was pinned."""
    event_count: int | None = None
    log_likelihood: float | None = None
    converged: bool | None = None
    aic: float | None = None
    bic: float | None = None
    parameters: dict[str, Any] | None = None
    """A list of models leaves out the values per cell."""
    diagnostics: dict[str, Any] | None = None
    """For an HMM, `intervals` holds the seeded 95% bootstrap intervals of the parameters."""
    rate_check: RateCheck | None = None
    """Whether recent gaps still fit the model."""
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""


@dataclass(frozen=True)
class Models(Answer):
    region: str
    simulated: bool
    models: tuple[ModelInfo, ...]
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""


@dataclass(frozen=True)
class DecodedGap(Answer):
    id: str
    time: str
    """Of the event that ends the gap."""
    state: int
    """On the most likely path; an index into `means_days`."""
    probabilities: list[float]


@dataclass(frozen=True)
class StateHistory(Answer):
    """Decoded with hindsight, from the whole catalogue and the latest labels."""

    region: str
    model: str
    model_version: str
    target: Target
    simulated: bool
    means_days: list[float]
    gaps: tuple[DecodedGap, ...]
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""


def list_models(service: Service, config: RegionConfig) -> Models:
    snapshot = service.snapshot(config)
    infos = tuple(
        _describe(service, snapshot, spec_of(config, name), per_cell=False) for name in config.models
    )
    return Models(config.name, config.simulated, infos, doubts(snapshot))


def describe_model(service: Service, config: RegionConfig, name: str) -> ModelInfo:
    snapshot = service.snapshot(config)
    return _describe(service, snapshot, spec_of(config, model_to_show(snapshot, name)), per_cell=True)


def state_history(
    service: Service,
    config: RegionConfig,
    name: str,
    start: datetime | None = None,
    end: datetime | None = None,
) -> StateHistory:
    name = model_to_show(service.snapshot(config), name)
    spec, now = spec_of(config, name), context_at(service, config)
    fit = now.fit(name)
    if not isinstance(fit.model, Hmm):
        raise InvalidInput(f"{name} has no hidden states.")
    events, path, posteriors = fit.model.decode(now.history)
    span = events.span(to_days(start) if start else -np.inf, to_days(end) if end else np.inf)
    columns = (
        events.ids[span],
        map(iso, events.time_days[span]),
        path[span].tolist(),
        posteriors[span].tolist(),
    )
    means = fit.model.chain.means_days.tolist()
    gaps = tuple(map(DecodedGap, *columns))
    return StateHistory(
        config.name, name, fit.stored.version, spec.target, config.simulated, means, gaps, now.doubts(name)
    )


def _describe(service: Service, snapshot: Snapshot, spec: ModelSpec, per_cell: bool) -> ModelInfo:
    if outdated := spec.name in snapshot.outdated:
        note = "The active fit is of an older kind, made by an earlier release, and is due to be replaced."
        reach = spec.outdated_max_days or spec.max_days
        spec = replace(spec, description=f"{spec.description} {note}", max_days=reach)
    fit = service.load(snapshot, snapshot.fits[spec.name][-1]) if spec.name in snapshot.fits else None
    if fit and (capped := fit.diagnostics.get("capped")):
        spec = replace(spec, description=f"{spec.description} {capped}")
    answers = tuple(word for word, does in (("when", spec.when), ("where", spec.where)) if does)
    failure = snapshot.failure(spec.name).get("reason")
    identity = (
        spec.name,
        spec.description,
        answers,
        spec.target,
        spec.max_days,
        snapshot.config.simulated,
        failure,
    )
    if fit is None:
        return ModelInfo(*identity)
    stored, parameters = fit.stored, fit.model.parameters()
    # The maps of all earthquakes are judged by the CSEP number test instead.
    models_gaps = spec.when and not (spec.where and spec.target == "all")
    return ModelInfo(
        *identity,
        version=stored.version,
        fitted_at=iso(stored.fitted_days),
        train_start=iso(stored.train_start_days),
        train_end=iso(stored.train_end_days),
        pinned=stored.pinned,
        outdated=outdated,
        warnings=doubts(snapshot, stored.train_end_days, stored.train_start_days),
        event_count=stored.event_count,
        log_likelihood=stored.log_likelihood,
        converged=True,  # no other fit is stored
        aic=fit.diagnostics.get("aic"),
        bic=fit.diagnostics.get("bic"),
        parameters=parameters if per_cell else _without_cells(parameters),
        diagnostics={name: value for name, value in fit.diagnostics.items() if name not in ("aic", "bic")},
        rate_check=check_rate(cast(TimingModel, fit.model), snapshot.history, spec.target)
        if models_gaps
        else None,
    )


def _without_cells(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_cells(inner) for key, inner in value.items() if not key.startswith("cell_")}
    return [_without_cells(inner) for inner in value] if isinstance(value, list) else value
