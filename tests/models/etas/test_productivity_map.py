"""The map of where past sequences were richer or poorer than forecast."""

import numpy as np
import orjson
import pytest
from scipy.stats import poisson

from app.models.counts import CountDistribution
from app.models.etas.productivity_map import ProductivityMap, Residual, held_out_anomalies
from app.seismicity.catalog import Catalog

AS_FORECAST, RICH, POOR = Residual(0.0, 1.0), Residual(1.0, 1.0), Residual(-1.0, 1.0)


def mainshocks(*places, count=30):
    """So many round each place, two years apart."""
    random, total = np.random.default_rng(0), count * len(places)
    latitude, longitude = np.repeat(places, count, axis=0).T + random.uniform(-1, 1, (2, total))
    return Catalog.of(730.0 * np.arange(total), latitude, (longitude + 180) % 360 - 180, np.full(total, 6.5))


@pytest.mark.parametrize("mean", [0.05, 2.0, 300.0])
def test_a_residual_is_the_log_count_less_its_expectation(mean):
    counts = np.arange(1000)
    excess, weight = Residual.of(CountDistribution.poisson(mean), 7)
    assert excess == pytest.approx(np.log(8) - poisson.pmf(counts, mean) @ np.log1p(counts), abs=1e-3)
    assert weight == pytest.approx(poisson.sf(0, mean))


def test_the_map_finds_the_factor_that_each_place_lacked():
    places, random = [(0, 20), (40, 100)], np.random.default_rng(1)
    counts = random.poisson(np.repeat([40, 10], 30))
    found = ProductivityMap.of(
        mainshocks(*places), [Residual.of(CountDistribution.poisson(20), n) for n in counts]
    )
    assert [np.exp(found.anomaly(*place)) for place in places] == pytest.approx([2, 0.5], rel=0.1)
    assert found.anomaly(-40, -60) == pytest.approx(0, abs=1e-3)


def test_a_miss_that_all_places_share_is_not_mapped():
    assert ProductivityMap.of(mainshocks((0, 20), (40, 100)), [RICH] * 60).anomaly(0, 20) == 0


@pytest.mark.parametrize(("place", "same"), [((0, 180), (0, -180)), ((88.9, 0), (89.9, 170))])
def test_the_map_reaches_across_180_degrees_and_the_pole(place, same):
    found = ProductivityMap.of(mainshocks(place, (-30, 60)), [RICH] * 30 + [POOR] * 30)
    assert min(found.anomaly(*place), found.anomaly(*same)) > 0.4


def test_a_sequence_is_held_out_with_those_that_overlap_it():
    shocks = mainshocks((0, 20), (40, 100))
    shocks.time_days[1] = 100.0
    anomalies = held_out_anomalies(
        shocks, [Residual(3.0, 1.0), POOR] + [AS_FORECAST] * 57 + [Residual(-2.0, 1.0)]
    )
    assert anomalies[:2] == pytest.approx([0, 0], abs=1e-3)
    assert max(anomalies[2:30]) > 0.1


def test_a_map_is_stored_as_json_and_an_empty_one_changes_nothing():
    made = ProductivityMap.of(mainshocks((0, 20), (40, 100)), [RICH] * 30 + [POOR] * 30)
    assert ProductivityMap.load(orjson.loads(orjson.dumps(made.plain()))) == made
    assert ProductivityMap.load(ProductivityMap().plain()).anomaly(0, 20) == 0
