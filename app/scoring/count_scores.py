"""Set forecasts of the number of earthquakes beside the latest catalogue."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.scoring.count_forecasts import CountForecast
from app.scoring.count_results import (
    CaseChance,
    ChanceScores,
    CountScores,
    RangeCoverage,
    ShockCase,
    ShockScores,
)
from app.scoring.counts import FRACTILE_LEVELS, central_range, ranked_probability_score
from app.scoring.shocks import LargeShocks, Shock, sequence_starts
from app.seismicity.arrays import Ints
from app.seismicity.catalog import reaches
from app.seismicity.history import History
from app.seismicity.times import iso

RANGE_LEVELS = (0.5, 0.95)


@dataclass(frozen=True, eq=False)
class CountOutcome:
    """A forecast and what came. `observed` is None if the catalogue does not cover the whole period."""

    forecast: CountForecast
    observed: int | None
    ranked_probability_score: float = np.nan
    chances: tuple[CaseChance, ...] = ()


def count_outcomes(forecasts: Sequence[CountForecast], latest: History) -> list[CountOutcome]:
    """Count the earthquakes of each forecast's period (t, t + days], aftershocks included."""
    events = latest.targets("all")
    starts = np.array([each.at_days for each in forecasts])
    ends = starts + [each.days for each in forecasts]
    covered = latest.coverage.covers(latest.region.min_magnitude, starts, ends)
    firsts, lasts = (events.time_days.searchsorted(edge, side="right").tolist() for edge in (starts, ends))
    outcomes = []
    for forecast, whole, first, last in zip(forecasts, covered, firsts, lasts, strict=True):
        if not whole:
            outcomes.append(CountOutcome(forecast, None))
            continue
        chances = tuple(
            CaseChance(name, edge, probability, bool(reaches(events.magnitude[first:last], edge).any()))
            for name, (edge, probability) in forecast.chances.items()
        )
        score = float(ranked_probability_score(forecast.fractiles, last - first))
        outcomes.append(CountOutcome(forecast, last - first, score, chances))
    return outcomes


def score_daily_counts(outcomes: Sequence[CountOutcome]) -> tuple[CountScores, ...]:
    """The scores of the daily forecasts among `outcomes`, for each horizon."""
    daily = [each for each in outcomes if each.forecast.shock is None]
    return tuple(
        _summary([each for each in daily if each.forecast.days == days], days, None)
        for days in sorted({each.forecast.days for each in daily})
    )


def score_after_shocks(outcomes: Sequence[CountOutcome], large: LargeShocks) -> ShockScores:
    """The scores of those `outcomes` that follow a shock: pooled, by lag and horizon, and one by one."""
    after = [(each.forecast.shock, each) for each in outcomes if each.forecast.shock]
    after.sort(key=lambda pair: (pair[0].time_days, pair[0].lag_days, pair[1].forecast.days))
    starts = sequence_starts([shock for shock, _ in after]).tolist()
    cases = tuple(
        _case(shock, each, each.observed, after[start][0].event_id)
        for (shock, each), start in zip(after, starts, strict=True)
        if each.observed is not None
    )
    groups: dict[tuple[float, float], list[CountOutcome]] = {}
    for shock, each in after:
        groups.setdefault((shock.lag_days, each.forecast.days), []).append(each)
    return ShockScores(
        min_magnitude=large.min_magnitude,
        shocks=len({case.event_id for case in cases}),
        sequences=len({case.sequence for case in cases}),
        unreported=large.unreported,
        overall=_summary([each for _, each in after], None, None),
        groups=tuple(_summary(groups[lag, days], days, lag) for lag, days in sorted(groups)),
        cases=cases,
    )


def _summary(outcomes: Sequence[CountOutcome], days: float | None, lag_days: float | None) -> CountScores:
    scored = [each for each in outcomes if each.observed is not None]
    if not scored:
        return CountScores(days, lag_days, 0, len(outcomes), 0.0, 0, None, (), ())
    fractiles = np.array([each.forecast.fractiles for each in scored])
    observed = np.array([each.observed for each in scored])
    chances: dict[str, list[CaseChance]] = {}
    for each in scored:
        for chance in each.chances:
            chances.setdefault(chance.name, []).append(chance)
    return CountScores(
        days=days,
        lag_days=lag_days,
        scored=len(scored),
        left_out=len(outcomes) - len(scored),
        expected_count=sum(each.forecast.expected_count for each in scored),
        observed_count=int(observed.sum()),
        ranked_probability_score=float(np.mean([each.ranked_probability_score for each in scored])),
        ranges=tuple(_coverage(fractiles, observed, level) for level in RANGE_LEVELS),
        chances=tuple(_chance_scores(name, chances[name]) for name in sorted(chances)),
    )


def _coverage(fractiles: Ints, observed: Ints, level: float) -> RangeCoverage:
    low, high = central_range(fractiles, level)
    below, above = int((observed < low).sum()), int((observed > high).sum())
    held = len(observed) - below - above
    # The chance of a count up to n lies between the levels of the last fractile up to n and of the next one.
    levels = np.concatenate(([0], FRACTILE_LEVELS, [1]))
    midpoints = (levels[:-1] + levels[1:]) / 2
    up_to_high, under_low = (midpoints[(fractiles <= n[:, None]).sum(axis=1)] for n in (high, low - 1))
    promised = float(np.mean(up_to_high - np.where(low > 0, under_low, 0)))
    return RangeCoverage(level, held, below, above, held / len(observed), promised)


def _chance_scores(name: str, chances: Sequence[CaseChance]) -> ChanceScores:
    probability, happened = np.array([(each.probability, each.happened) for each in chances]).T
    brier = float(np.mean((probability - happened) ** 2))
    return ChanceScores(name, len(chances), float(probability.sum()), int(happened.sum()), brier)


def _case(shock: Shock, outcome: CountOutcome, observed: int, sequence: str) -> ShockCase:
    forecast = outcome.forecast

    def between(level: float) -> tuple[int, int]:
        low, high = central_range(forecast.fractiles, level)
        return int(low), int(high)

    return ShockCase(
        event_id=shock.event_id,
        time=iso(shock.time_days),
        magnitude=shock.magnitude,
        sequence=sequence,
        lag_days=shock.lag_days,
        days=forecast.days,
        expected_count=forecast.expected_count,
        median=between(0)[0],
        range_50=between(0.5),
        range_95=between(0.95),
        observed_count=observed,
        ranked_probability_score=outcome.ranked_probability_score,
        chances=outcome.chances,
    )
