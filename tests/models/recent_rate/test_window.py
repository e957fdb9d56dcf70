"""The observation window, against theory, counting by hand and the paper's catalogue."""

import json
import math
from dataclasses import asdict

import numpy as np
import pytest
from pydantic import TypeAdapter

from app.errors import InvalidInput, NotEnoughData
from app.models.recent_rate.gaps import Gaps
from app.models.recent_rate.information import adaptive_edges, mutual_information_bits
from app.models.recent_rate.study import WindowStudy, window_study
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from tests.support.data import read_catalog


def history_of(times, magnitudes=3.0, coverage=None):
    here = np.full(len(times), 0.5)
    catalog = Catalog.of(times, here, here, np.broadcast_to(magnitudes, len(times)))
    return History.of(Region.of_box("test", Box(0, 1, 0, 1), 3.0), catalog, coverage)


def steady(count):
    return np.random.default_rng(6).exponential(1, count).cumsum()


@pytest.fixture(scope="module")
def socal(shared):
    region = Region.of_box("socal", Box(32, 37, -122, -114), 2.0)
    return History.of(region, read_catalog(shared / "data" / "socal_m2_1990_2008.csv"))


@pytest.mark.parametrize("correlation", [0, 0.5, 0.8])
def test_information_of_correlated_normals(correlation):
    x, y = (
        np.random.default_rng(1).multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], 30_000).T
    )
    assert mutual_information_bits(x, y) == pytest.approx(-math.log2(1 - correlation**2) / 2, abs=0.015)
    assert mutual_information_bits(np.exp(x), y**3) == mutual_information_bits(x, y)


def test_equation_a3_by_hand():
    x = np.repeat([0, 1], 50)
    y = np.repeat([0, 1, 0, 1], [40, 10, 10, 40])
    expected = (
        0.8 * math.log2(0.4 / 0.25) + 0.2 * math.log2(0.1 / 0.25) + (2 + 2 - 4 - 1) / (200 * math.log(2))
    )
    assert mutual_information_bits(x, y) == pytest.approx(expected)


def test_equal_values_share_a_bin_and_a_short_rest_joins_the_last():
    assert adaptive_edges(np.array([1, 1, 1, 1, 1, 2, 3, 3, 3, 4, 5, 6, 7, 8]), 3) == [2, 4]


def test_no_gap_or_window_spans_a_hole():
    gaps = Gaps.of(np.array([1, 1.5, 3, 10.25, 11.5, 11.75, 14]), [(0, 4), (10, 20)])
    assert gaps.days.tolist() == [0.5, 1.5, 1.25, 0.25, 2.25]
    assert [pair.tolist() for pair in gaps.pairs()] == [[0.5, 1.25, 0.25], [1.5, 0.25, 2.25]]
    usable = gaps.with_window(24)
    assert (usable.days.tolist(), usable.counts(24).tolist()) == ([0.5, 1.5, 0.25, 2.25], [1, 2, 1, 2])


@pytest.mark.parametrize(
    ("magnitude", "hours", "rate_bits", "gap_bits"),
    [
        (2.0, 7.9, 0.573, 0.340),
        (2.5, 10.0, 0.622, 0.425),
        (3.0, 10.0, 0.568, 0.443),
        (3.5, 12.6, 0.531, 0.446),
    ],
)
def test_southern_california_matches_an_independent_measurement(socal, magnitude, hours, rate_bits, gap_bits):
    study = window_study(socal, magnitude)
    assert study.best_hours == pytest.approx(hours, abs=0.05)
    assert (study.best_bits, study.previous_gap_bits) == pytest.approx((rate_bits, gap_bits), abs=0.004)
    medians = study.median_gap_hours
    assert medians.after_highest_rate < medians.overall < medians.after_lowest_rate
    assert study.warnings == ()
    assert TypeAdapter(WindowStudy).validate_json(json.dumps(asdict(study), allow_nan=False)) == study


def test_active_periods_last_as_long_as_the_papers_note_says():
    times, magnitudes = steady(3000), np.full(3000, 3.0)
    magnitudes[[100, 200, 1500, 2500]] = 7.1, 5.0, 6.0, 5.5
    study = window_study(history_of(times, magnitudes), 3.0)
    within = [
        ((times >= times[n]) & (times < times[n] + days)).sum()
        for n, days in ((100, 730.5), (1500, 365.25), (2500, 182.625))
    ]
    active = {p.after_magnitude: p.gap_count for p in study.periods if p.period == "active"}
    assert active == {7.0: within[0], 6.0: sum(within[:2]), 5.0: sum(within)}
    assert sum(p.gap_count for p in study.periods) == 3 * study.gap_count


def test_a_poisson_process_has_no_best_window_and_holes_are_reported():
    times = steady(3000)
    study = window_study(history_of(times, coverage=Coverage((Span(0, 1000, 3), Span(1500, 4000, 3)))), 3.0)
    assert study.event_count == ((times < 1000) | (times > 1500)).sum()
    assert study.gap_count == study.event_count - 2
    assert "than chance would" in study.warnings[0]
    assert "lacks part of the period" in study.warnings[1]
    assert study.periods[0].curve is None


def test_what_cannot_be_studied_is_refused():
    history = history_of(steady(300))
    with pytest.raises(NotEnoughData, match="at least 200"):
        window_study(history, 3.0, end_days=100)
    with pytest.raises(NotEnoughData, match="there are 0"):
        window_study(history, 6.0)
    with pytest.raises(InvalidInput, match="from M3 up"):
        window_study(history, 2.0)
    with pytest.raises(InvalidInput, match="lacks that period"):
        window_study(history, 3.0, start_days=9000)
    with pytest.raises(InvalidInput, match="before its end"):
        window_study(history, 3.0, 100, 50)
