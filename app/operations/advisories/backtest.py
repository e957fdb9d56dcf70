"""`backtest-advisories`: replay the sequences of the stored catalogue. Nothing is stored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path

from app.config.regions import RegionConfig
from app.errors import FitFailed, InvalidInput
from app.exports.advisory_report import render_advisory_report
from app.exports.encoding import to_json
from app.exports.files import write_whole
from app.models.sequence_models import SEQUENCE_BASELINE, SEQUENCE_MODELS
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import Adviser, Evidence, generic_adviser
from app.operations.advisories.usgs_format import forecast_json
from app.operations.answers import Answer
from app.operations.service import Progress, Service, no_progress
from app.operations.status import covered_through, doubts
from app.scoring.advisories.backtest import (
    AdvisoryPlan,
    Replayed,
    replay_advisories,
    usgs_method,
)
from app.scoring.advisories.scores import AdvisoryScores, score_advisories
from app.seismicity.advisory_times import DEFAULT_LAGS_DAYS
from app.seismicity.timeline import Timeline
from app.seismicity.times import iso, to_days


@dataclass(frozen=True)
class AdvisoryBacktest(Answer):
    region: str
    simulated: bool
    model: str
    model_version: str
    baseline: str
    start: str
    end: str
    min_magnitude: float
    """Of the mainshocks."""
    count_magnitude: float
    """Of the earthquakes whose number in a week is scored."""
    lags_days: tuple[float, ...]
    withheld: bool
    advisories: int
    """Also those whose week the catalogue does not cover, which are not scored."""
    warnings: tuple[str, ...]
    scores: AdvisoryScores | None


def plan_of(
    config: RegionConfig,
    start: datetime,
    end: datetime,
    min_magnitude: float | None = None,
    count_magnitude: float | None = None,
    lags_days: Sequence[float] | None = None,
    withhold: bool = False,
) -> AdvisoryPlan:
    """By default from M6, counting M5; a unit lower in a region that is forecast from M4."""
    least = math.ceil(config.region.catalog_min_magnitude)
    if min_magnitude is None:
        min_magnitude = 5.0 if config.region.min_magnitude <= 4 else 6.0
    if count_magnitude is None:
        count_magnitude = max(min(math.ceil(min_magnitude) - 1, 5), least)
    if min(min_magnitude, count_magnitude) < config.region.catalog_min_magnitude:
        raise InvalidInput(
            f"{config.name} stores earthquakes from M{config.region.catalog_min_magnitude:g} only."
        )
    magnitudes = float(min_magnitude), float(count_magnitude)
    return AdvisoryPlan(
        to_days(start), to_days(end), *magnitudes, tuple(lags_days or DEFAULT_LAGS_DAYS), withhold
    )


def backtest_advisories(
    service: Service,
    config: RegionConfig,
    plan: AdvisoryPlan,
    model: str | None = None,
    forecasts: Path | None = None,
    progress: Progress = no_progress,
) -> AdvisoryBacktest:
    """`forecasts` takes a line of JSON for each advisory, with its `forecast.json`."""
    snapshot = service.snapshot(config)
    if plan.start_days >= (through := covered_through(service, snapshot)):
        raise InvalidInput(f"The catalogue ends at {iso(through)}, before the backtest starts.")
    timeline, baseline = service.timeline(snapshot), usgs_method(config.aftershock_regime)
    progress("Fitting", 0, 1)
    adviser, warnings = _fitted(config, timeline, plan, model)
    trials, lines = [], []
    for each in replay_advisories(
        timeline, plan, adviser.forecast, baseline, partial(progress, "Forecasting")
    ):
        trials.append(each.trial)
        if forecasts:
            lines.append(_line(config, each, adviser))
    if forecasts:
        write_whole(forecasts, b"".join(lines))
    return AdvisoryBacktest(
        region=config.name,
        simulated=config.simulated,
        model=adviser.name,
        model_version=adviser.version,
        baseline=SEQUENCE_BASELINE,
        start=iso(plan.start_days),
        end=iso(plan.end_days),
        min_magnitude=plan.min_magnitude,
        count_magnitude=plan.count_magnitude,
        lags_days=plan.lags_days,
        withheld=plan.withhold,
        advisories=len(trials),
        warnings=(*warnings, *doubts(snapshot, plan.end_days)),
        scores=score_advisories([trial for trial in trials if trial]),
    )


def save_report(config: RegionConfig, result: AdvisoryBacktest, folder: Path) -> Path:
    """One page, with no outside files."""
    write_whole(folder / "index.html", render_advisory_report(config.title, vars(result)))
    return folder / "index.html"


def _fitted(
    config: RegionConfig, timeline: Timeline, plan: AdvisoryPlan, model: str | None
) -> tuple[Adviser, tuple[str, ...]]:
    shipped = generic_adviser(model, config.aftershock_regime)
    if shipped.name == SEQUENCE_BASELINE:
        return replace(shipped, forecast=usgs_method(config.aftershock_regime)), ()
    fit, history = SEQUENCE_MODELS[shipped.name].fit, timeline.at(plan.start_days)
    try:
        parameters = fit(history, config.train_start_days, plan.start_days) if fit else None
    except FitFailed as error:
        return shipped, (f"{error} The shipped parameters are used, and they may have seen this period.",)
    return generic_adviser(shipped.name, parameters=parameters), ()


def _line(config: RegionConfig, each: Replayed, adviser: Adviser) -> bytes:
    sequence = each.sequence
    evidence = Evidence(each.known, sequence.coverage, sequence.at_days, sequence.provisional_days, config)
    advisory = compose(evidence, sequence, replace(adviser, forecast=lambda _: each.forecast), brief=True)
    line = {"event_id": each.event_id, "lag_days": each.lag_days, "forecast": forecast_json(advisory)}
    return to_json(line) + b"\n"
