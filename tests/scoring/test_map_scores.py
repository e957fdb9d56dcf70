import numpy as np
import pytest
from csep.core import binomial_evaluations, poisson_evaluations
from scipy.stats import poisson

from app.errors import InvalidInput
from app.models.ratemap import Layer, RateMap
from app.scoring.csep import conditional_likelihood_test, number_test
from app.scoring.maprecord import MapRecord
from app.scoring.maps import count_dispersion, score_maps
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.magnitudes import MagnitudeLaw
from app.seismicity.region import Box, Region
from tests.support.pycsep import peer_catalog, peer_forecast
from tests.support.scoring import REGION, assert_plain, clustered_catalog, history_of

CELLS = len(REGION.grid)
PAIR = Region.of_box("pair", Box(35, 36, -118, -116), 3.95, 1.0)
DAYS = range(3000, 3400)


def layer(counts, b_value=1.0):
    return Layer(
        np.array(counts, dtype=float), MagnitudeLaw(b_value, 3.95, 8.0).shares(REGION.magnitude_edges)
    )


def map_of(*layers, combine="sum", region=REGION):
    return RateMap(region.grid, region.magnitude_edges, layers, combine)


def record_of(latest, maps):
    record = MapRecord(latest)
    for day, rate_map in maps.items():
        record.add(day, rate_map)
    return record


@pytest.fixture(scope="module")
def latest():
    return History.of(REGION, clustered_catalog(5, 3500), Coverage.whole(0, 3500))


@pytest.fixture(scope="module")
def maps():
    """Two layers, added on even days and contested on odd ones, with many magnitude laws."""
    random = np.random.default_rng(6)
    background = layer(random.gamma(8, 0.08 / 8 / CELLS, CELLS), 0.9)
    return {
        day: map_of(
            background,
            layer(random.exponential(1e-3, CELLS) * (random.random(CELLS) < 0.1), 0.7 + day % 50 / 100),
            combine="max" if day % 2 else "sum",
        )
        for day in DAYS
    }


@pytest.fixture(scope="module")
def scores(latest, maps):
    return score_maps(record_of(latest, maps), simulations=4000)


@pytest.fixture(scope="module")
def peer(latest, maps):
    events = latest.targets("all").between(DAYS.start, DAYS.stop)
    return peer_forecast(REGION, sum(m.bin_counts() for m in maps.values())), peer_catalog(REGION, events)


def test_the_record_sums_the_maps_bin_by_bin(latest, maps, peer):
    np.testing.assert_allclose(record_of(latest, maps).bin_counts(), peer[0].data, rtol=1e-12)


def test_number_tests_agree_with_pycsep(scores, peer):
    assert (scores.expected_count, scores.observed_count) == pytest.approx([p.event_count for p in peer])
    ours = scores.number_test
    assert (ours.at_least, ours.at_most) == pytest.approx(poisson_evaluations.number_test(*peer).quantile)
    ours = scores.negative_binomial_test
    theirs = binomial_evaluations.negative_binomial_number_test(*peer, ours.variance)
    assert ours.variance > scores.expected_count
    assert (ours.at_least, ours.at_most) == pytest.approx(theirs.quantile)
    assert_plain(scores)


@pytest.mark.parametrize("name", ["spatial_test", "magnitude_test", "conditional_likelihood_test"])
def test_likelihood_tests_agree_with_pycsep(scores, peer, name):
    ours, theirs = (
        getattr(scores, name),
        getattr(poisson_evaluations, name)(*peer, num_simulations=3000, seed=1),
    )
    assert ours.log_likelihood == pytest.approx(theirs.observed_statistic, rel=1e-9)
    assert ours.quantile == pytest.approx(theirs.quantile, abs=0.04)
    assert [ours.simulated_interval.low, ours.simulated_interval.high] == pytest.approx(
        np.quantile(theirs.test_distribution, [0.025, 0.975]), abs=0.3 * np.std(theirs.test_distribution)
    )


def test_a_quantile_matches_enumeration_with_ties_and_empty_bins():
    # Two events on shares 0.2, 0.2, 0.6. The pairs (1, 1) and (3, 3) have 0.04 each, and (1, 3) has 0.08.
    rates = np.array([0, 0.2, 0, 0.2, 0.6, 0])
    for bins, quantile in ([1, 1], 0.08), ([1, 3], 0.16), ([3, 4], 0.64), ([4, 4], 1.0), ([0, 4], 0.0):
        result = conditional_likelihood_test(rates, np.array(bins), 20_000)
        assert result.quantile == pytest.approx(quantile, abs=0.012)
        assert result.passed is (quantile >= 0.05)


def test_gain_is_the_poisson_likelihood_ratio_over_cells_and_shared_days(latest, maps):
    flat, shared = map_of(layer(np.full(CELLS, 0.1 / CELLS))), range(3100, 3400)
    reference = record_of(latest, dict.fromkeys(range(3450, 3099, -1), flat))
    gain = score_maps(record_of(latest, maps), reference, "flat", simulations=10).gain
    nats = events = 0
    for day in shared:
        today = latest.targets("all").between(day, day + 1)
        counts = REGION.grid.count(today.latitude, today.longitude)
        ours, theirs = (poisson.logpmf(counts, m.bin_counts().sum(axis=1)).sum() for m in (maps[day], flat))
        nats, events = nats + ours - theirs, events + len(today)
    assert (gain.reference, gain.days, gain.events) == ("flat", 300, events)
    assert gain.per_event == pytest.approx(nats / events)
    assert gain.per_event_interval.low < gain.per_event < gain.per_event_interval.high


def test_an_event_where_the_rate_is_zero_takes_the_floor_and_is_counted():
    forecast = {0: map_of(layer([0, 1]), region=PAIR)}
    missed, caught = (
        score_maps(record_of(history_of([0.5], 5, longitude=east, region=PAIR), forecast))
        for east in (-117.5, -116.5)
    )
    assert (missed.log_likelihood, missed.zero_rate_events) == (pytest.approx(np.log(1e-30) - 1), 1)
    assert not missed.spatial_test.passed
    assert (caught.log_likelihood, caught.zero_rate_events) == (pytest.approx(-1), 0)
    assert_plain(missed)


def test_one_event_has_a_gain_but_no_interval():
    latest = history_of([0.5], 5, region=PAIR)
    ours, theirs = (record_of(latest, {0: map_of(layer([0.01, rest]), region=PAIR)}) for rest in (0.99, 1.49))
    gain = score_maps(ours, theirs).gain
    assert (gain.per_event, gain.per_event_interval) == (pytest.approx(0.5), None)


@pytest.mark.parametrize("events", [[], [0.5]])
@pytest.mark.parametrize("days", [0, 1, 60])
@pytest.mark.parametrize("rate", [0.0, 0.01])
def test_scant_records_give_plain_data(events, days, rate):
    latest = history_of(events, 100, region=PAIR)
    record = record_of(latest, dict.fromkeys(range(days), map_of(layer([rate, rate]), region=PAIR)))
    scores = score_maps(record, record)
    assert_plain(scores)
    assert (scores.number_test is None, scores.gain is None) == (days == 0, days == 0)
    assert (scores.spatial_test is not None) == bool(events and days and rate)


def test_a_forecast_of_nothing_passes_only_if_nothing_happens():
    assert number_test(0, 0).passed
    assert not number_test(0, 1, variance=3).passed


def test_uncovered_days_are_left_out_with_their_events():
    latest = history_of(
        [1.0, 2.2, 4.5], 0, coverage=Coverage((Span(0, 2.5, 3), Span(3, 5.5, 3))), region=PAIR
    )
    scores = score_maps(record_of(latest, dict.fromkeys(range(6), map_of(layer([1, 1]), region=PAIR))))
    assert (scores.scored, scores.left_out, scores.observed_count) == (4, 2, 2)
    assert scores.expected_count == pytest.approx(8)


def test_events_that_come_in_fours_have_a_dispersion_of_four():
    times = np.repeat(np.random.default_rng(7).uniform(0, 10_000, 1000), 4)
    assert count_dispersion(history_of(times, 10_000), 10_000, 10) == pytest.approx(4, rel=0.15)
    assert count_dispersion(history_of(times, 10_000), 30, 10) is None


@pytest.mark.parametrize(
    ("day", "rate_map"),
    [
        (0, map_of(layer([1, 1]), region=PAIR)),
        (1, map_of(layer([1, np.nan]), region=PAIR)),
        (1, map_of(layer([2, -1]), region=PAIR)),
        (1, map_of(layer([1, 1]), region=PAIR).above(5)),
    ],
)
def test_a_repeated_day_or_a_faulty_map_is_refused(day, rate_map):
    record = record_of(history_of([], 5, region=PAIR), {0: map_of(layer([1, 1]), region=PAIR)})
    with pytest.raises(InvalidInput):
        record.add(day, rate_map)


@pytest.mark.parametrize("combine", ["sum", "max"])
def test_the_counts_by_magnitude_are_those_of_the_whole_table(combine):
    random, edges = np.random.default_rng(0), REGION.magnitude_edges
    cells = random.uniform(-1, 1, (2, len(REGION.grid))).clip(0)
    rate_map = RateMap(
        REGION.grid, edges, tuple(Layer(each, random.random(len(edges))) for each in cells), combine
    )
    assert rate_map.magnitude_counts() == pytest.approx(rate_map.bin_counts().sum(axis=0))
