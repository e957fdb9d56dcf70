import math

import numpy as np
import pytest
from scipy.stats import bernoulli, binomtest

from app.errors import InvalidInput
from app.scoring.gain import information_gain
from app.scoring.groups import Trials, low_and_high, reliability
from app.scoring.timing import TimingRecord, ZoneRecord, score_post_event, score_timing
from app.seismicity.coverage import Coverage, Span
from tests.support.scoring import assert_plain, history_of


def record_of(times, probabilities, baseline=0.1, days=1.0, target="all", zones=None):
    times = np.array(times, dtype=float)
    ours, theirs = (np.broadcast_to(p, times.shape).astype(float)[:, None] for p in (probabilities, baseline))
    return TimingRecord(target, times, (days,), ours, theirs, zones)


def hits(scores):
    return sum(group.hits for group in scores.horizons[0].groups)


@pytest.mark.parametrize(("event", "expected"), [(10.0, 0), (10.001, 1), (15.0, 1), (15.001, 0)])
def test_a_period_excludes_its_start_and_includes_its_end(event, expected):
    assert hits(score_timing(record_of([10], 0.3, days=5), history_of([event], 100))) == expected


def test_outcomes_follow_the_latest_labels():
    latest = history_of([10.5, 12.5], 100, magnitude=[4.0, 6.0])
    assert hits(score_timing(record_of([10], 0.3, target="all"), latest)) == 1
    assert hits(score_timing(record_of([10], 0.3, target="mainshocks"), latest)) == 0


def test_periods_that_touch_a_hole_or_the_future_are_left_out():
    coverage = Coverage((Span(0, 10, 3), Span(10, 12.5, 5), Span(12.5, 20, 3)))
    scores = score_timing(record_of(range(20), 0.2, days=2), history_of([11], 20, coverage=coverage))
    assert (scores.horizons[0].scored, scores.horizons[0].left_out) == (9 + 6, 4 + 1)
    assert hits(scores) == 0


def test_brier_and_gain_match_a_direct_sum():
    random = np.random.default_rng(1)
    events, forecast = random.uniform(0, 1003, 150), random.uniform(0.1, 0.6, 1000)
    scores = score_timing(record_of(range(1000), forecast, 0.3, days=3), history_of(events, 1003))
    happened = np.array([any(t < event <= t + 3 for event in events) for t in range(1000)])
    nats = bernoulli.logpmf(happened, forecast) - bernoulli.logpmf(happened, 0.3)
    horizon = scores.horizons[0]
    assert horizon.brier == pytest.approx(np.mean((forecast - happened) ** 2))
    assert horizon.baseline_brier == pytest.approx(np.mean((0.3 - happened) ** 2))
    assert horizon.gain.per_day == pytest.approx(nats.mean())
    assert horizon.gain.per_event == pytest.approx(nats.sum() / happened.sum())
    assert horizon.gain.cumulative[-1].nats == pytest.approx(nats.sum())
    assert 200 <= len(horizon.gain.cumulative) <= 300
    assert sum(group.forecasts for group in horizon.reliability) == 1000
    assert scores == score_timing(record_of(range(1000), forecast, 0.3, days=3), history_of(events, 1003))
    assert_plain(scores)


def test_9693_forecasts_split_as_in_the_paper():
    forecast = np.random.default_rng(2).permutation(np.arange(9693) / 1e4)
    low, high = low_and_high(Trials(np.arange(9693.0), 1, forecast, forecast > 0.95))
    assert (low.forecasts, low.hits, high.forecasts, high.hits) == (9000, 0, 693, 192)
    assert [
        high.lowest,
        high.lower_quartile,
        high.median,
        high.upper_quartile,
        high.highest,
    ] == pytest.approx([0.9, 0.9173, 0.9346, 0.9519, 0.9692])


def test_equal_forecasts_form_one_group_with_wilsons_interval():
    trials = Trials(np.arange(400.0), 1, np.full(400, 0.1) + 1e-16 * np.arange(400), np.arange(400) % 10 == 0)
    (only,) = low_and_high(trials)
    wilson = binomtest(40, 400).proportion_ci(method="wilson")
    assert (only.observed_interval.low, only.observed_interval.high) == pytest.approx(wilson, rel=1e-6)
    assert len(reliability(trials)) == 1


def test_intervals_hold_the_truth_when_horizons_overlap():
    random, times, truth = np.random.default_rng(3), np.arange(1500.0), -math.expm1(-0.5)
    held, naive_held = [], []
    for _ in range(300):
        events = random.exponential(20, 200).cumsum()
        hit = events.searchsorted(times + 10) > events.searchsorted(times)
        (group,) = low_and_high(Trials(times, 10, np.full(1500, truth), hit))
        held.append(group.observed_interval.low <= truth <= group.observed_interval.high)
        naive_held.append(abs(hit.mean() - truth) < 1.96 * math.sqrt(truth * (1 - truth) / 1500))
    assert 0.92 < np.mean(held) < 0.99
    assert np.mean(naive_held) < 0.6


def test_the_bootstrap_holds_the_truth_when_days_are_correlated():
    random, held = np.random.default_rng(4), []
    for seed in range(100):
        nats = 0.2 + np.convolve(random.normal(size=2009), np.ones(10), "valid")
        interval = information_gain("r", np.arange(2000.0), nats, np.ones(2000), 10, seed).per_day_interval
        held.append(interval.low <= 0.2 <= interval.high)
    assert 0.86 <= np.mean(held) < 1


def test_each_zone_is_judged_on_its_own_events():
    zones = ZoneRecord(
        (("east", None), ("west", None)),
        np.tile([0.02, 0.07], (10, 1, 1)),
        lambda events: (events.longitude < -118).astype(int),
    )
    latest = history_of([1.5, 1.6, 4.5, 7.5], 10, longitude=[-116, -120, -120, -120])
    east, west = score_timing(record_of(range(10), 0.09, zones=zones), latest).horizons[0].zones
    assert (east.zone, east.groups[0].hits, east.groups[0].median) == ("east", 1, 0.02)
    assert (west.zone, west.groups[0].hits, west.groups[0].median) == ("west", 3, 0.07)


@pytest.mark.parametrize(
    ("target", "through", "provisional"),
    [("mainshocks", 1100, True), ("mainshocks", 1110, False), ("all", 20, False)],
)
def test_mainshock_scores_are_provisional_for_three_years(target, through, provisional):
    scores = score_timing(record_of(range(10), 0.1, target=target), history_of([5.5], through))
    assert scores.provisional is provisional


@pytest.mark.parametrize("events", [[], [3.5]])
@pytest.mark.parametrize("days", [0, 1, 200])
@pytest.mark.parametrize("probability", [0.0, 0.5, 1.0])
def test_scant_records_and_wrong_certainties_give_plain_data(events, days, probability):
    scores = score_timing(record_of(range(days), probability), history_of(events, 300))
    assert_plain(scores)
    gain = scores.horizons[0].gain
    assert gain is None if days == 0 else gain.per_event_interval is None


def test_forecasts_that_were_not_issued_are_neither_scored_nor_left_out():
    record = record_of(range(4), [0.1, np.nan, 0.1, 0.1], baseline=[0.1, 0.1, np.nan, 0.1])
    (horizon,) = score_timing(record, history_of([], 10)).horizons
    assert (horizon.scored, horizon.left_out, horizon.gain.days) == (3, 0, 2)


def test_post_event_forecasts_fall_in_the_groups_of_the_slides():
    times = [1, 5, 20, 40, 98]
    scores = score_post_event(record_of(times, [0.28, 0.319, 0.32, 0.9, 0.2], days=7), history_of(times, 100))
    assert [(g.name, g.forecasts, g.hits) for g in scores.groups] == [
        ("0.28–0.32", 2, 1),
        ("0.32–0.36", 1, 0),
        ("0.50–1.00", 1, 0),
    ]
    assert scores.left_out == 1


@pytest.mark.parametrize(
    ("times", "probability", "days"), [([2, 1], 0.1, 1), ([1, 1], 0.1, 1), ([1], 1.2, 1), ([1], 0.1, 0)]
)
def test_a_faulty_record_is_refused(times, probability, days):
    with pytest.raises(InvalidInput):
        record_of(times, probability, days=days)
