"""Paired differences between models, and the ranking that follows from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from app.scoring.count_scores import CountOutcome
from app.scoring.counts import paired_interval
from app.scoring.gain import block_bootstrap, block_days
from app.scoring.maprecord import MapRecord
from app.scoring.results import Comparison, Interval, Score
from app.scoring.shocks import Shock, sequence_starts
from app.scoring.timing import TimingRecord, log_scores
from app.seismicity.arrays import Floats
from app.seismicity.history import History, Target

_Case = tuple[float, float, Shock | None]  # the forecast time, the horizon, and the shock if any
_Kind = tuple[Score, Target, float | None]  # the last is the horizon, unless horizons are pooled


@dataclass(frozen=True, eq=False)
class CaseScores:
    """One model's score of every forecast, signed so that higher is better, with the case's weight."""

    by_kind: dict[_Kind, dict[_Case, tuple[float, float]]]

    @classmethod
    def of(
        cls,
        latest: History,
        timing: TimingRecord | None = None,
        maps: MapRecord | None = None,
        counts: Sequence[CountOutcome] = (),
    ) -> "CaseScores":
        """Timing counts at its shortest horizon. A map, or a chance, weighs as many events as followed it."""
        by_kind: dict[_Kind, dict[_Case, tuple[float, float]]] = {}
        if maps:
            by_kind["maps", "all", 1.0] = {
                (time, 1.0, None): (day.log_likelihood, len(day.events)) for time, day in maps.days.items()
            }
        if timing:
            days, columns = timing.horizons_days[0], log_scores(timing, 0, latest)
            by_kind["timing", timing.target, days] = {
                (time, days, None): (nats, hit)
                for time, nats, hit in zip(*(column.tolist() for column in columns), strict=True)
            }
        for each in counts:
            if each.observed is not None:
                made = each.forecast
                kind: _Kind = (
                    ("after_large_shocks", "all", None) if made.shock else ("counts", "all", made.days)
                )
                case = made.at_days, made.days, made.shock
                by_kind.setdefault(kind, {})[case] = -each.ranked_probability_score, 1
        return cls(by_kind)


def compare(models: Mapping[str, CaseScores], model: str, reference: str) -> list[Comparison]:
    """The advantage of one model over another in each kind of score, on the cases that both forecast.

    Intervals resample blocks of days (Politis and Romano, 1992) or, after large shocks, whole sequences.
    """
    comparisons = []
    for (score, target, days), ours in models[model].by_kind.items():
        theirs = models[reference].by_kind.get((score, target, days), {})
        cases = sorted((case for case in ours if case in theirs), key=lambda case: case[:2])
        differences = np.array([ours[case][0] - theirs[case][0] for case in cases])
        weights = np.array([ours[case][1] for case in cases], dtype=np.float64)
        if weights.any():
            advantage, interval = (
                float(differences.sum() / weights.sum()),
                _interval(cases, differences, weights),
            )
            comparisons.append(
                Comparison(model, reference, score, days, len(cases), int(weights.sum()), advantage, interval)
            )
    return comparisons


def compare_all(models: Mapping[str, CaseScores]) -> list[Comparison]:
    """`compare` for every pair of models, once each."""
    return [each for pair in combinations(models, 2) for each in compare(models, *pair)]


def rerank(order: Sequence[str], comparisons: Iterable[Comparison]) -> list[str]:
    """The models of `order`, of which one passes another only on a real difference.

    A difference is real when its 95% interval excludes zero. Each place stays with its holder unless a model
    that is itself unbeaten beats it; the largest such advantage wins. Of two comparisons of one pair, the
    later counts.
    """
    margin: dict[tuple[str, str], float] = {}
    for each in comparisons:
        real = each.interval is not None and (each.interval.low > 0 or each.interval.high < 0)
        margin[each.model, each.reference] = each.advantage if real else 0.0
        margin[each.reference, each.model] = -margin[each.model, each.reference]
    waiting, ranked = list(order), []
    while waiting:
        unbeaten = (name for name in waiting if all(margin.get((name, other), 0) >= 0 for other in waiting))
        leads = {name: margin.get((name, waiting[0]), 0.0) for name in (waiting[0], *unbeaten)}
        ranked.append(max(leads, key=leads.__getitem__))
        waiting.remove(ranked[-1])
    return ranked


def _interval(cases: Sequence[_Case], differences: Floats, weights: Floats) -> Interval | None:
    if shocks := [shock for _, _, shock in cases if shock]:
        return paired_interval(differences, sequence_starts(shocks))
    times, horizon_days = np.array([case[0] for case in cases]), cases[0][1]
    step_days = max(round(float(np.median(np.diff(times)))), 1) if len(times) > 1 else 1
    block = -(-block_days(len(times) * step_days, horizon_days) // step_days)
    return block_bootstrap(differences, weights, block, seed=0)[1]
