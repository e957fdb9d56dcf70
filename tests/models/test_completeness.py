from dataclasses import replace

import numpy as np
import pytest

from app.models.completeness import MAX_EVENTS, completeness
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region

REGION = replace(Region.of_box("box", Box(30, 40, 0, 10), 3.95), catalog_min_magnitude=2.5)


def estimate(count, whole_from, covered_from=2.5):
    """A Gutenberg–Richter catalogue whose detection falls off over the half unit under `whole_from`."""
    random = np.random.default_rng(0)
    magnitude = 2.5 + random.exponential(1 / np.log(10), count)
    catalog = Catalog.of(*random.uniform((0, 30, 0), (1e4, 40, 10), (count, 3)).T, magnitude)
    seen = catalog[random.random(count) < 1 + 2 * (catalog.magnitude - whole_from)]
    return completeness(Training(History.of(REGION, seen, Coverage.whole(0, 1e4, covered_from)), 0.0, 1e4))


@pytest.mark.parametrize("whole_from", [2.5, 3.0, 3.5])
def test_the_estimate_is_near_where_detection_becomes_whole(whole_from):
    assert whole_from - 0.21 <= estimate(25_000, whole_from).magnitude <= whole_from


def test_it_is_never_below_the_coverage():
    assert estimate(10_000, 2.5, covered_from=3.0).magnitude == 3.0


def test_too_few_events_to_judge_give_the_forecast_threshold():
    assert estimate(60, 2.5).magnitude == 3.95


def test_a_crowded_window_keeps_its_latest_events():
    assert estimate(2 * MAX_EVENTS, 2.5).start_days == pytest.approx(5000, rel=0.03)
