"""Counts, daily and after large shocks, against brute force with a model that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from app.errors import InvalidInput
from app.models.counts import CountDistribution
from app.models.protocols import Fit, ModelSpec
from app.models.ratemap import Layer, RateMap
from app.scoring.backtest import Baselines, backtest
from app.scoring.plan import Plan
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.timeline import Timeline
from tests.support.scoring import REGION, assert_plain, clustered_catalog, history_of

LEVELS = np.linspace(0.01, 0.99, 197)


def mean_count(times, at_days, days, magnitude=3.95):
    return (0.2 + np.sum((times > at_days - 1) & (times <= at_days))) * days**0.5 * 10 ** (3.95 - magnitude)


class Echo:
    """Expects more after a busy day, and has only a map. It would notice an event of the future."""

    def mean(self, history, at_days, days, magnitude):
        assert history.catalog.time_days.max(initial=0) <= at_days
        return mean_count(history.targets("all").time_days, at_days, days, magnitude)

    def rate_map(self, history, at_days, days, aftershocks=True):
        edges, cells = history.region.magnitude_edges, len(REGION.grid)
        shares = -np.diff(self.mean(history, at_days, days, edges), append=0)
        return RateMap(REGION.grid, edges, (Layer(np.full(cells, 1 / cells), shares),))


class GeometricEcho(Echo):
    def parameters(self):
        return {}

    def counts_in(self, history, at_days, days, cell_shares, min_magnitude):
        mean = self.mean(history, at_days, days, min_magnitude)
        ratio = mean / (1 + mean)
        return CountDistribution(1 - ratio ** np.arange(1, 500), mean, ratio)


def spec_of(model, name="echo", max_days=7):
    return ModelSpec(name, "", lambda _: Fit(model, None, True, 0), None, "all", max_days, where=True)


def run(timeline, plan, model=None, reference=None, **more):
    baselines = Baselines(None, reference and spec_of(reference, "other"))
    return backtest(timeline, spec_of(model or Echo(), **more), baselines, plan).scores


CATALOG = clustered_catalog(5, 400)
TIMELINE = Timeline.of(History.of(REGION, CATALOG, Coverage.whole(0, 400)))
EVENTS = TIMELINE.latest().targets("all")
PLAN = Plan(100, 390, 0, 100, large_magnitude=4.5)
LAWS = {Echo: stats.poisson, GeometricEcho: lambda mean: stats.nbinom(1, 1 / (1 + mean))}


def brute_force(scores, law, times, days, edges):
    """Check `scores`, and give each case's ranked probability score."""
    means = np.array([mean_count(EVENTS.time_days, t, days) for t in times])
    came = [EVENTS.magnitude[(EVENTS.time_days > t) & (EVENTS.time_days <= t + days)] for t in times]
    counts, laws = np.array([len(each) for each in came]), law(means)
    error = np.log1p(counts) - np.log1p(laws.ppf(LEVELS[:, None]))
    each_case = 2 * np.maximum(LEVELS[:, None] * error, (LEVELS[:, None] - 1) * error).mean(axis=0)
    assert (scores.days, scores.scored, scores.observed_count) == (days, len(times), counts.sum())
    assert scores.expected_count == pytest.approx(means.sum())
    assert scores.ranked_probability_score == pytest.approx(each_case.mean())
    for ours, level in zip(scores.ranges, (0.5, 0.95), strict=True):
        low, high = laws.interval(level)
        assert (ours.level, ours.below, ours.above) == (level, sum(counts < low), sum(counts > high))
        assert ours.coverage == pytest.approx(np.mean((low <= counts) & (counts <= high)))
        assert ours.expected_coverage == pytest.approx(np.mean(laws.cdf(high) - laws.cdf(low - 1)), abs=0.005)
    for ours, (name, edge) in zip(scores.chances, edges.items(), strict=True):
        chance = law(means * 10 ** (3.95 - edge)).sf(0)
        happened = np.array([each.max(initial=0) for each in came]) >= edge - 1e-9
        assert (ours.name, ours.observed) == (name, happened.sum())
        assert (ours.expected, ours.brier) == pytest.approx((chance.sum(), np.mean((chance - happened) ** 2)))
    return each_case


@pytest.mark.parametrize("kind", LAWS)
def test_every_score_is_that_of_brute_force(kind):
    scores, edges = run(TIMELINE, PLAN, kind()), {"M5": 4.95, "M6": 5.95}
    for daily, days in zip(scores.counts, (1, 7), strict=True):
        brute_force(daily, LAWS[kind], np.arange(100, 390, days), days, edges)

    shocks, after = EVENTS.between(100, 390).above(4.5), scores.after_large_shocks
    edges["larger"] = np.floor(shocks.magnitude * 10 + 0.5 + 1e-6) / 10 + 0.05
    occasions = [(lag, days) for lag in (3 / 1440, 1 / 24, 1) for days in (1, 7)]
    each_case = [
        brute_force(group, LAWS[kind], shocks.time_days + lag, days, edges)
        for group, (lag, days) in zip(after.groups, occasions, strict=True)
    ]
    assert after.shocks == len(shocks) > 3
    assert [(c.event_id, c.lag_days, c.days) for c in after.cases] == [
        (name, *occasion) for name in shocks.ids for occasion in occasions
    ]
    assert [c.ranked_probability_score for c in after.cases] == pytest.approx(np.transpose(each_case).ravel())
    assert after.overall.ranked_probability_score == pytest.approx(np.mean(each_case))
    assert_plain(scores)


def test_the_advantage_over_the_reference_is_the_difference_of_the_scores():
    ours, theirs = run(TIMELINE, PLAN, GeometricEcho(), Echo()), run(TIMELINE, PLAN)
    pairs = zip(*((*s.counts, s.after_large_shocks.overall) for s in (ours, theirs)), strict=True)
    maps, *counts = sorted(ours.comparisons, key=lambda c: (c.score != "maps", c.days or 99))
    assert [c.advantage for c in counts] == pytest.approx(
        [b.ranked_probability_score - a.ranked_probability_score for a, b in pairs]
    )
    assert (maps.advantage, maps.interval) == (ours.maps.gain.per_event, ours.maps.gain.per_event_interval)
    assert all(c.interval.low < c.advantage < c.interval.high for c in counts[:2])


def test_a_shock_is_a_case_only_while_it_is_known_to_be_large():
    """`late` is first thought small, and `false` is withdrawn after two hours."""
    versions = Catalog.of(
        [11.5, 11.5, 14.5], [33] * 3, [-117] * 3, [5.5, 6.4, 6.1], ids=["late", "late", "false"]
    )
    known = np.array([11.5, 11.52, 14.5]), np.array([11.52, np.inf, 14.58])
    timeline, plan = Timeline(REGION, versions, *known, Coverage.whole(0, 40)), Plan(10, 20, 0, 10)

    def cases(plan):
        after = run(timeline, plan, max_days=1).after_large_shocks
        return [(c.event_id, round(c.lag_days * 1440)) for c in after.cases], after.unreported

    assert cases(plan) == ([("late", 60), ("late", 1440), ("false", 3), ("false", 60)], 1)
    assert cases(replace(plan, hindsight=True)) == ([("late", 3), ("late", 60), ("late", 1440)], 0)


def test_periods_that_the_catalogue_does_not_cover_are_left_out():
    scores = run(Timeline.of(history_of([11.5, 12.0], 14, [6.0, 6.04])), Plan(10, 20, 0, 10))
    after = scores.after_large_shocks
    assert [(each.scored, each.left_out) for each in (*scores.counts, after.overall)] == [
        (4, 6),
        (0, 2),
        (6, 6),
    ]
    assert [chance.happened for chance in after.cases[0].chances] == [True, True, False]
    assert_plain(scores)


def test_magnitudes_below_the_threshold_get_no_chance():
    region = replace(REGION, min_magnitude=5.45)
    scores = run(Timeline.of(history_of([11.5], 40, 7.5, region=region)), Plan(10, 20, 0, 10))
    assert [each.name for each in scores.after_large_shocks.overall.chances] == ["M6", "larger"]
    assert scores.after_large_shocks.min_magnitude == 7.45


@pytest.mark.parametrize("magnitude", [3.0, 11.0, np.nan])
def test_a_large_magnitude_outside_the_forecast_range_is_refused(magnitude):
    with pytest.raises(InvalidInput, match=r"threshold of 3\.95"):
        run(TIMELINE, replace(PLAN, large_magnitude=magnitude))
