"""`fit`: fit models, and activate those whose fit is sound."""

import hashlib
import json
import logging
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from app.config.regions import RegionConfig
from app.errors import PASSING_FAULTS, FitFailed, InvalidInput, UnknownName
from app.models.protocols import Fit, Model, ModelSpec, Training
from app.models.registry import DEFAULT_MAP_MODEL, DEFAULT_TIMING_MODEL, MODELS, TIMING_BASELINE
from app.operations.forecasting.caps import cap_in_words
from app.operations.forward_variables import advance_forward_variables
from app.operations.service import Progress, Service, no_progress
from app.operations.snapshot import REPAIRED_DAYS, Snapshot
from app.operations.status import covered_through
from app.seismicity.history import History
from app.seismicity.times import iso, to_days
from app.seismicity.zones import Axes
from app.store import documents, fits, forward
from app.store.fits import StoredFit

log = logging.getLogger(__name__)

_TOGETHER = (TIMING_BASELINE, DEFAULT_TIMING_MODEL, DEFAULT_MAP_MODEL)  # the default answer needs all three


@dataclass(frozen=True)
class _Window:
    snapshot: Snapshot
    training: Training
    pinned: bool
    labels_through_days: float
    """From this time on, the events so far give the window the labels that are fitted."""


def spec_of(config: RegionConfig, name: str) -> ModelSpec:
    if name not in config.models:
        raise UnknownName("model", name, config.models)
    return MODELS[name]


def fit_models(
    service: Service,
    config: RegionConfig,
    models: Sequence[str] | None = None,
    start: datetime | None = None,
    end: datetime | None = None,
    progress: Progress = no_progress,
    hindsight: bool | None = None,
) -> dict[str, str]:
    """Returns the reason for each model that could not be fitted; its last good fit stays active.

    With `hindsight` the events keep today's labels, and not those of `end`. That is the default for a study
    of one period, with both `start` and `end`, as the papers make it.
    """
    wanted = {spec_of(config, name).name for name in models or config.models}
    first, last = (to_days(time) if time else None for time in (start, end))
    window = _window(service, config, first, last, bool(start and end) if hindsight is None else hindsight)
    return _fit_window(service, window, wanted, progress)


def refit(service: Service, config: RegionConfig, models: Sequence[str]) -> None:
    """Fit the models that are due. One whose fit is pinned keeps its window."""
    active = {name: versions[-1] for name, versions in service.snapshot(config).fits.items()}
    by_window: dict[tuple[float | None, float | None], set[str]] = {}
    for name in models:
        fit = active.get(name)
        period = (fit.train_start_days, fit.train_end_days) if fit and fit.pinned else (None, None)
        by_window.setdefault(period, set()).add(name)
    for (start, end), names in by_window.items():
        _fit_window(service, _window(service, config, start, end, hindsight=False), names, no_progress)


def _fit_window(service: Service, window: _Window, wanted: set[str], progress: Progress) -> dict[str, str]:
    config = window.snapshot.config
    baseline = {TIMING_BASELINE} - set(window.snapshot.fits)
    names = [name for name in config.models if name in wanted | baseline]
    failures: dict[str, str] = {}
    unsaved: dict[str, Fit | str] = {}
    for done, (name, result) in enumerate(fit_each(window.training, names, progress)):
        unsaved[name] = result
        if isinstance(result, str):
            failures[name] = result
        if done + 1 == len(names) or names[done + 1] not in _TOGETHER:
            _save(service, window, unsaved)
            unsaved = {}
    progress("Fitted", len(names), len(names))
    advance_forward_variables(service, config)
    return {name: reason for name, reason in failures.items() if name in wanted}


def fit_each(training: Training, names: Sequence[str], progress: Progress) -> Iterator[tuple[str, Fit | str]]:
    """Each model's fit, or the reason why it failed. A fit may use those before it."""
    fitted: dict[str, Model] = {}
    for done, name in enumerate(names):
        progress(f"Fitting {name}", done, len(names))
        try:
            result = sound_fit(MODELS[name], replace(training, fitted=dict(fitted)))
        except FitFailed as error:
            yield name, str(error)
        else:
            fitted[name] = result.model
            yield name, result


def essential_failure(config: RegionConfig, failures: dict[str, str], asked: str | None) -> str | None:
    """The failed model, if any, that makes the whole request a failure: the one asked for, or the default."""
    own = [name for name in config.models if name != TIMING_BASELINE] or [TIMING_BASELINE]
    essential = asked or (DEFAULT_TIMING_MODEL if DEFAULT_TIMING_MODEL in own else own[0])
    return essential if essential in failures else None


def sound_fit(spec: ModelSpec, training: Training) -> Fit:
    """A fit that converged and holds only finite numbers, or `FitFailed`."""
    try:
        result = spec.fit(training)
    except (FitFailed, *PASSING_FAULTS):
        raise
    except Exception as error:  # one model's fault must not cost the region its others
        log.exception("The fit of %s broke", spec.name)
        raise FitFailed(f"The fit broke: {type(error).__name__}: {error}") from error
    try:
        json.dumps([result.model.parameters(), result.log_likelihood], allow_nan=False)
    except ValueError:
        raise FitFailed("The fit holds a value that is not a finite number.") from None
    if not result.converged:
        raise FitFailed("The fit did not converge.")
    if capped := cap_in_words(result, training):
        return replace(result, diagnostics=result.diagnostics | {"capped": capped})
    return result


def fits_due(snapshot: Snapshot) -> list[str]:
    """The models whose fit is lacking, outgrown or of an older kind. One that failed waits for more data."""
    config = snapshot.config
    if snapshot.history.through_days is None:
        return []

    def due(name: str) -> bool:
        active = snapshot.fits[name][-1] if name in snapshot.fits else None
        failure = snapshot.failure(name)
        if active and name in snapshot.outdated:
            if failure.get("format", 1) < MODELS[name].fit_format:
                return True
            if active.pinned:  # more data would not change its window
                return bool(failure["end_days"] != active.train_end_days)
        elif active and (
            active.pinned
            or MODELS[name].borrowed
            or not (
                snapshot.repaired(active)
                or outgrown(snapshot, active.train_end_days, active.covered_days, config.refit_days)
            )
        ):
            return False
        return (
            not failure
            or failure["pinned"]
            or outgrown(snapshot, failure["end_days"], failure["covered_days"], 1.0)
        )

    return [name for name in config.models if due(name)]


def outgrown(snapshot: Snapshot, end_days: float, covered: float, age_days: float) -> bool:
    """Whether holes before `end_days` have come or gone, or the catalogue has run `age_days` beyond it."""
    changed = abs(snapshot.covered_days(snapshot.config.train_start_days, end_days) - covered) > REPAIRED_DAYS
    return changed or 0 < age_days <= (snapshot.history.through_days or end_days) - end_days


def _window(
    service: Service, config: RegionConfig, start: float | None, end: float | None, hindsight: bool
) -> _Window:
    snapshot = service.snapshot(config)
    through = covered_through(service, snapshot)
    start_days = config.train_start_days if start is None else start
    end_days = min(through, service.minute_days(), through if end is None else end)
    if start_days >= end_days:
        raise InvalidInput(
            f"The training window would start at {iso(start_days)} and end at {iso(end_days)}."
        )
    fixed = snapshot.document("axes")
    axes = Axes(**fixed["axes"]) if fixed.get("footprint") == config.footprint else None
    training = Training(
        snapshot.history.until(end_days, hindsight or end is None), start_days, end_days, axes, intervals=True
    )
    labels_through = (
        _labels_settled(snapshot.history, training) if hindsight and end is not None else end_days
    )
    return _Window(snapshot, training, (start, end) != (None, None), labels_through)


def _labels_settled(latest: History, training: Training) -> float:
    """A later, larger shock turns a mainshock into a foreshock. Bisect for when the last such one came."""
    known, later = len(training.history.catalog), latest.catalog.time_days
    times = [training.end_days, *later[known:].tolist()]
    rows = training.history.catalog.span(training.start_days)

    def settled(at_days: float) -> bool:
        return np.array_equal(latest.until(at_days).mainshock[rows], training.history.mainshock[rows])

    return times[0] if settled(times[0]) else times[bisect_left(times, True, key=settled)]


def _save(service: Service, window: _Window, results: dict[str, Fit | str]) -> None:
    snapshot, training, config = window.snapshot, window.training, window.snapshot.config
    covered = snapshot.covered_days(training.start_days, training.end_days)
    attempt = {"signature": config.signature, "end_days": training.end_days, "covered_days": covered}
    late = window.labels_through_days > training.end_days
    hindsight = {"labels_through": iso(window.labels_through_days)} if late else {}
    with service.write(config) as connection:
        for name, result in results.items():
            if isinstance(result, str):
                log.info("%s: %s was not fitted. %s", config.name, name, result)
                failure: dict[str, Any] = attempt | {"reason": result, "pinned": window.pinned}
                failure["format"] = MODELS[name].fit_format
                documents.change(connection, config.name, "fit-failures", {name: failure})
                continue
            parameters = result.model.parameters()
            digest = hashlib.sha256(json.dumps(parameters).encode()).hexdigest()[:8]
            start_days, end_days = result.window_days or (training.start_days, training.end_days)
            stored = StoredFit(
                id=0,
                model=name,
                version=f"{fits.count(connection, config.name, name) + 1}-{digest}",
                fitted_days=service.now_days(),
                train_start_days=start_days,
                train_end_days=end_days,
                covered_days=covered,
                pinned=window.pinned,
                catalog_revision=snapshot.catalog_revision,
                event_count=result.event_count,
                log_likelihood=result.log_likelihood,
            )
            diagnostics = result.diagnostics | ({} if MODELS[name].borrowed else hindsight)
            fits.add(connection, config.name, config.signature, stored, parameters, diagnostics)
            forward.discard(connection, [old.id for old in snapshot.fits.get(name, ())])
            documents.change(connection, config.name, "fit-failures", {name: None})
            if parameters.get("axes") and training.axes is None:
                documents.put(
                    connection,
                    config.name,
                    "axes",
                    {"footprint": config.footprint, "axes": parameters["axes"]},
                )
            log.info("%s: %s version %s is active", config.name, name, stored.version)
