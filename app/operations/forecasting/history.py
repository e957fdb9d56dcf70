"""The daily series of a model's probabilities, each as it would have been issued."""

import math
from collections.abc import Sequence
from datetime import date, datetime

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.models.protocols import DEFAULT_DAYS
from app.models.registry import BEST
from app.operations.forecasting.answers import DayChance, ForecastHistory, HistoryPoint
from app.operations.forecasting.context import context_at, past_context
from app.operations.forecasting.forecast import outlook_of, spec_for_horizons, usual_values
from app.operations.service import Service
from app.seismicity.history import Target
from app.seismicity.times import iso, to_days

DEFAULT_SPAN_DAYS = 365
MAX_SPAN_DAYS, MAX_MAP_SPAN_DAYS = 40_000, 1_100
"""The second holds for the models that weigh every past earthquake."""


def forecast_history(
    service: Service,
    config: RegionConfig,
    start: datetime | None = None,
    end: datetime | None = None,
    model: str | None = None,
    days: Sequence[float] = DEFAULT_DAYS,
    target: Target | None = None,
) -> ForecastHistory:
    """One point a day at the region's hour of publication; by default, the catalogue's last year."""
    now = context_at(service, config)
    spec, region = spec_for_horizons(now, model, target, days), config.region
    now.fit(spec.name)
    asked = model, (target or spec.target) if model == BEST else target  # the best may change from day to day
    target = target or spec.target
    if start and end and start >= end:
        raise InvalidInput("`start` must lie before `end`.")
    hour = config.publication_days(date(1970, 1, 1))
    end_days = min(to_days(end), _next(hour, service.now_days())) if end else _next(hour, now.through_days)
    start_days = to_days(start) if start else end_days - DEFAULT_SPAN_DAYS
    first_days = max(start_days, now.history.coverage.intervals(region.min_magnitude)[0][0])
    heavy = (spec.slow and spec.where) or model == BEST
    if end_days - first_days > (limit := MAX_MAP_SPAN_DAYS if heavy else MAX_SPAN_DAYS):
        raise InvalidInput(
            f"The history of {spec.name} spans {limit:,} days at most; narrow `start` and `end`."
        )
    times = (
        np.arange(math.ceil(first_days - hour - 1e-9), math.ceil(end_days - hour - 1e-9), dtype=np.float64)
        + hour
    )

    timeline = service.timeline(now.snapshot)
    points = []
    warnings: set[str] = set()
    replay = (timeline if heavy else timeline.above(region.min_magnitude)).replay(times)
    for at_days, history in zip(times.tolist(), replay, strict=True):
        context = past_context(service, now.snapshot, at_days, history)
        then = spec_for_horizons(context, *asked, days)
        outlook = outlook_of(context, then, target)
        warnings.update(context.fit_warning(then.name), context.doubts(then.name))
        chances = tuple(DayChance(n, outlook.probability(n)) for n in days)
        version, in_sample = context.fits[then.name].version, context.in_sample(then.name)
        points.append(
            HistoryPoint(
                iso(at_days), chances, outlook.states(), version, context.stale, in_sample, then.name
            )
        )
    baseline, usual = (
        tuple(DayChance(n, value) for n, value in zip(days, values, strict=True) if value is not None)
        for values in zip(*(usual_values(now, target, n) for n in days), strict=True)
    )
    period = iso(start_days), iso(max(start_days, end_days))
    return ForecastHistory(
        config.name,
        spec.name,
        target,
        region.min_magnitude,
        config.simulated,
        *period,
        baseline,
        usual,
        tuple(points),
        tuple(sorted(warnings)),
    )


def _next(hour: float, after_days: float) -> float:
    return math.floor(after_days - hour) + 1 + hour
