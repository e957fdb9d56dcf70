"""Fit on the past, forecast every day with what was then known, and score the forecasts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import cast

import numpy as np
from numpy.typing import NDArray

from app.errors import InvalidInput
from app.models.protocols import MapModel, Model, ModelSpec, TimingModel
from app.scoring.comparison import CaseScores, compare
from app.scoring.count_forecasts import CountForecast, count_horizons, forecast_counts
from app.scoring.count_scores import count_outcomes, score_after_shocks, score_daily_counts
from app.scoring.maprecord import MapRecord
from app.scoring.maps import score_maps
from app.scoring.plan import Plan
from app.scoring.recorders import TimingRecorder
from app.scoring.replay import ForecastTime, forecast_times
from app.scoring.results import BacktestScores
from app.scoring.shocks import Shock
from app.scoring.timing import POST_EVENT_DAYS, TimingRecord, score_post_event, score_timing
from app.seismicity.history import History, Target
from app.seismicity.timeline import Timeline
from app.seismicity.times import iso

Progress = Callable[[int, int], None]
"""Told the days done and the days in all."""


@dataclass(frozen=True)
class Baselines:
    """What models are measured against."""

    timing: Callable[[Target], ModelSpec]
    """The Poisson model of a target."""
    maps: ModelSpec | None = None
    """The reference of maps and counts. Without it they are scored, but compared with nothing."""


@dataclass(frozen=True, eq=False)
class Backtest:
    """One model's scores, and what lies behind them."""

    scores: BacktestScores
    plan: Plan
    model: Model
    latest: History
    timing: TimingRecord | None
    maps: MapRecord | None
    rates: NDArray[np.float32] | None
    """Next-day expected counts, summed over magnitudes. Shape (days, cells)."""
    case_scores: CaseScores
    """For `comparison.compare` with another model of the same plan."""


def backtest(
    timeline: Timeline,
    spec: ModelSpec,
    baselines: Baselines,
    plan: Plan,
    fitted: Mapping[str, Model] | None = None,
    keep_rates: bool = False,
    progress: Progress | None = None,
) -> Backtest:
    """Backtest one model; see `backtest_all`."""
    if keep_rates and not spec.where:
        raise InvalidInput(f"{spec.name} makes no maps, so it has no rates to keep.")
    return backtest_all(timeline, [spec], baselines, plan, fitted, keep_rates, progress)[spec.name]


def backtest_all(
    timeline: Timeline,
    specs: Sequence[ModelSpec],
    baselines: Baselines,
    plan: Plan,
    fitted: Mapping[str, Model] | None = None,
    keep_rates: bool = False,
    progress: Progress | None = None,
) -> dict[str, Backtest]:
    """Backtest several models in one pseudo-prospective replay, and give the results by name.

    `fitted` holds models, by name, that were fitted on `plan.training(timeline)`. The others are fitted
    here in the order given, and each fit may use those before it.
    """
    horizons = {spec.name: plan.horizons_of(spec) for spec in specs}
    any_maps = any(spec.where for spec in specs)
    reference = baselines.maps if any_maps else None
    if not any_maps:
        timeline = timeline.above(timeline.region.min_magnitude)
    large = plan.shocks(timeline)
    training, latest, days = plan.training(timeline), timeline.latest(), len(plan.times_days)

    models = dict(fitted or {})
    everything = [reference, *specs] if reference else specs
    for spec in everything:
        if spec.name not in models:
            models[spec.name] = spec.fit(replace(training, fitted=dict(models))).model
    timing_runs = {
        spec.name: _TimingRun(
            spec, models[spec.name], baselines.timing(spec.target).fit(training).model, horizons[spec.name]
        )
        for spec in specs
        if horizons[spec.name]
    }
    map_runs = {
        spec.name: _MapRun(
            spec, models[spec.name], latest, days if keep_rates and spec.name in horizons else 0
        )
        for spec in everything
        if spec.where
    }
    shocks = large.shocks if any_maps else ()
    _replay(timeline, plan, shocks, list(timing_runs.values()), list(map_runs.values()), progress)

    records = {name: run.records() for name, run in timing_runs.items()}
    counts = {name: count_outcomes(run.counts, latest) for name, run in map_runs.items()}
    cases = {
        name: CaseScores.of(
            latest,
            records[name][0] if name in records else None,
            map_runs[name].record if name in map_runs else None,
            counts.get(name, ()),
        )
        for name in (spec.name for spec in everything)
    }
    results = {}
    for spec in specs:
        name, seen_days = spec.name, spec.borrowed_until_days
        maps, (daily, post_event) = map_runs.get(name), records.get(name, (None, None))
        rival = reference.name if reference and maps and reference.name != name else None
        against = (map_runs[reference.name].record, reference.name) if reference else ()
        scores = BacktestScores(
            model=name,
            min_magnitude=latest.region.min_magnitude,
            start=iso(plan.start_days),
            end=iso(plan.end_days),
            train_start=iso(plan.train_start_days),
            train_end=iso(plan.train_end_days),
            hindsight=plan.hindsight,
            forecasts=days,
            timing=score_timing(daily, latest) if daily else None,
            post_event=score_post_event(post_event, latest) if post_event else None,
            maps=score_maps(maps.record, *against) if maps else None,
            in_sample=seen_days is not None and seen_days > plan.start_days,
            counts=score_daily_counts(counts.get(name, ())),
            after_large_shocks=score_after_shocks(counts[name], large) if maps else None,
            comparisons=tuple(compare(cases, name, rival)) if rival else (),
        )
        record, rates = (maps.record, maps.rates) if maps else (None, None)
        results[name] = Backtest(scores, plan, models[name], latest, daily, record, rates, cases[name])
    return results


class _TimingRun:
    """A timing model and its baseline, each day and after each event."""

    def __init__(self, spec: ModelSpec, model: Model, baseline: Model, horizons: tuple[float, ...]) -> None:
        pair = cast(TimingModel, model), cast(TimingModel, baseline)
        self.target: Target = spec.target
        self.daily = [TimingRecorder(each, horizons) for each in pair]
        self.post_event = [
            TimingRecorder(each, (POST_EVENT_DAYS,), by_zone=False)
            for each in pair
            if spec.max_days >= POST_EVENT_DAYS
        ]

    def add(self, now: ForecastTime) -> None:
        if now.daily:
            for recorder in self.daily:
                recorder.add(now.history, now.at_days)
        if now.follows(self.target):
            for recorder in self.post_event:
                recorder.add(now.history, now.at_days)

    def records(self) -> tuple[TimingRecord, TimingRecord | None]:
        daily = self.daily[0].record(self.target, self.daily[1])
        return daily, self.post_event[0].record(self.target, self.post_event[1]) if self.post_event else None


class _MapRun:
    """A map model's next-day maps, and its counts each day and after large shocks."""

    def __init__(self, spec: ModelSpec, model: Model, latest: History, kept_days: int) -> None:
        self.model, self.record = cast(MapModel, model), MapRecord(latest)
        self.rates = np.zeros((kept_days, len(latest.region.grid)), dtype=np.float32) if kept_days else None
        self.horizons = count_horizons(spec)
        self.counts: list[CountForecast] = []

    def add_day(self, now: ForecastTime, day: int) -> None:
        rate_map = self.model.rate_map(now.history, now.at_days, 1.0)
        self.record.add(now.at_days, rate_map)
        if self.rates is not None:
            self.rates[day] = rate_map.cell_counts()
        self.counts += (
            forecast_counts(self.model, now.history, now.at_days, days, None, rate_map if days == 1 else None)
            for days in self.horizons
            if day % days == 0  # periods that overlap would cost much and add little
        )

    def add_shock(self, now: ForecastTime, shock: Shock) -> None:
        self.counts += (
            forecast_counts(self.model, now.history, now.at_days, n, shock) for n in self.horizons
        )


def _replay(
    timeline: Timeline,
    plan: Plan,
    shocks: Sequence[Shock],
    timing_runs: list[_TimingRun],
    map_runs: list[_MapRun],
    progress: Progress | None,
) -> None:
    day, days = 0, len(plan.times_days)
    for now in forecast_times(timeline, plan, any(run.post_event for run in timing_runs), shocks):
        for timing_run in timing_runs:
            timing_run.add(now)
        for map_run, shock in product(map_runs, now.shocks):
            map_run.add_shock(now, shock)
        if now.daily:
            for map_run in map_runs:
                map_run.add_day(now, day)
            day += 1
            if progress:
                progress(day, days)
