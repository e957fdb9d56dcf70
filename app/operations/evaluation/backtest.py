"""`backtest`: replay a model over the stored catalogue. The active fits are left alone."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path

import numpy as np

from app.config.regions import RegionConfig
from app.errors import FitFailed, InvalidInput
from app.exports.cells import wrapped
from app.exports.files import write_whole
from app.models.protocols import Model
from app.models.registry import MAP_BASELINE, MODELS, TIMING_BASELINE, baseline_spec
from app.operations.forecasting.best import model_to_fit
from app.operations.forecasting.fit import fit_each, spec_of
from app.operations.service import Progress, Service, no_progress
from app.operations.status import covered_through, doubts
from app.scoring.backtest import Backtest, Baselines, backtest, backtest_all
from app.scoring.plan import Plan
from app.scoring.results import BacktestScores
from app.seismicity.timeline import Timeline
from app.seismicity.times import iso, to_days

MAX_RATE_VALUES = 500_000_000


@dataclass(frozen=True)
class BacktestAnswer(BacktestScores):
    """A backtest's scores, and the region that they are for."""

    region: str
    simulated: bool
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""


def plan_of(
    config: RegionConfig,
    start: datetime,
    end: datetime,
    train_start: datetime | None = None,
    train_end: datetime | None = None,
    days: Sequence[float] | None = None,
    hindsight: bool = False,
    large_magnitude: float | None = None,
) -> Plan:
    """Training runs from the region's `train_start` to `start` unless told otherwise."""
    first = to_days(train_start) if train_start else config.train_start_days
    return Plan(
        to_days(start),
        to_days(end),
        first,
        to_days(train_end or start),
        tuple(days) if days else None,
        hindsight,
        large_magnitude,
    )


def run_backtest(
    service: Service,
    config: RegionConfig,
    model: str,
    plan: Plan,
    keep_rates: bool = False,
    progress: Progress = no_progress,
    against: str | None = None,
) -> Backtest:
    """Fit and replay one model. A map model is compared with `against`, by default `smoothed`."""
    snapshot = service.snapshot(config)  # `best` goes by the record at the start, which the test cannot sway
    model = model_to_fit(snapshot, model, plan.start_days)
    against = against and model_to_fit(snapshot, against, plan.start_days)
    spec, timeline = spec_of(config, model), _timeline(service, config, plan)
    plan.horizons_of(spec)
    plan.shock_magnitude(config.region)
    if keep_rates and not spec.where:
        raise InvalidInput(f"{model} makes no maps, so it has no rates to write.")
    if keep_rates and len(plan.times_days) * len(config.region.grid) > MAX_RATE_VALUES:
        raise InvalidInput(f"--rates holds {MAX_RATE_VALUES:,} values at most; shorten the period.")
    if plan.large_magnitude is not None and not spec.where:
        raise InvalidInput(f"{model} makes no maps, so it has no counts to score after large shocks.")
    if against and not (spec.where and spec_of(config, against).where):
        raise InvalidInput(
            f"--against compares two map models, and {against if spec.where else model} makes no maps."
        )
    reference = against or MAP_BASELINE
    names = [name for name in MODELS if name == model or (spec.where and name == reference)]
    fitted, failures = _fit(timeline, plan, names, progress)
    for name in model, against:
        if name in failures:
            raise FitFailed(f"{name} could not be fitted. {failures[name]}")
    return backtest(
        timeline,
        spec,
        _baselines(fitted, reference),
        plan,
        fitted,
        keep_rates,
        partial(progress, "Forecasting each day"),
    )


def backtest_every_model(
    service: Service, config: RegionConfig, plan: Plan, progress: Progress
) -> dict[str, Backtest]:
    """Those of the region's models that can be fitted, in one replay."""
    timeline = _timeline(service, config, plan)
    fitted, _ = _fit(timeline, plan, config.models, progress)
    if TIMING_BASELINE not in fitted:
        return {}
    specs, each_day = [MODELS[name] for name in fitted], partial(progress, "Forecasting each day")
    return backtest_all(timeline, specs, _baselines(fitted), plan, fitted, False, each_day)


def warnings_of(service: Service, config: RegionConfig, plan: Plan) -> tuple[str, ...]:
    """Doubts about the coverage of the training and test periods."""
    return doubts(service.snapshot(config), plan.end_days, plan.train_start_days)


def answer_of(config: RegionConfig, result: Backtest, warnings: tuple[str, ...] = ()) -> BacktestAnswer:
    """What `backtest --json` prints."""
    return BacktestAnswer(
        **vars(result.scores), region=config.name, simulated=config.simulated, warnings=warnings
    )


def save_rates(config: RegionConfig, result: Backtest, path: Path) -> Path:
    """`rates` by day and cell, each cell's south-west corner, and each day's forecast time."""
    assert result.rates is not None
    grid, times, buffer = config.region.grid, [iso(time) for time in result.plan.times_days], io.BytesIO()
    longitude, latitude = wrapped(grid.longitude), grid.latitude
    np.savez(
        buffer,
        rates=result.rates,
        longitude=longitude,
        latitude=latitude,
        at=times,
        simulated=config.simulated,
    )
    write_whole(path, buffer.getvalue())
    return path


def save_report(config: RegionConfig, result: Backtest, folder: Path, warnings: tuple[str, ...] = ()) -> Path:
    """Write the HTML report as `index.html` in `folder`, and give its path."""
    from app.exports.report import render_report  # Matplotlib is slow to import

    page = render_report(
        result, config.title, MODELS[result.scores.model].description, config.simulated, warnings
    )
    write_whole(folder / "index.html", page.encode())
    return folder / "index.html"


def _timeline(service: Service, config: RegionConfig, plan: Plan) -> Timeline:
    snapshot = service.snapshot(config)
    through = covered_through(service, snapshot)
    if plan.start_days >= through:
        raise InvalidInput(f"The catalogue ends at {iso(through)}, before the backtest starts.")
    if plan.end_days > service.now_days() + 1:
        raise InvalidInput(f"--end {iso(plan.end_days)} lies in the future.")
    return service.timeline(snapshot)


def _fit(
    timeline: Timeline, plan: Plan, names: Sequence[str], progress: Progress
) -> tuple[dict[str, Model], dict[str, str]]:
    results = dict(fit_each(plan.training(timeline), names, progress))
    fitted = {name: result.model for name, result in results.items() if not isinstance(result, str)}
    return fitted, {name: result for name, result in results.items() if isinstance(result, str)}


def _baselines(fitted: Mapping[str, Model], reference: str = MAP_BASELINE) -> Baselines:
    return Baselines(baseline_spec, MODELS[reference] if reference in fitted else None)
