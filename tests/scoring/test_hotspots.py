"""The hotspot study on the paper's box, and what it does with bad requests and missing data."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from pydantic import TypeAdapter

from app.errors import InvalidInput, NotEnoughData
from app.scoring.hotspots import HotspotStudy, hotspot_study
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.times import to_days

T0, T1, T2, T3 = (to_days(f"{year}-01-01") for year in (1932, 1989, 2000, 2010))


@pytest.fixture(scope="module")
def paper(california_catalog):
    return History.of(Region.of_box("holliday", Box(32, 38.3, -122, -115), 3.0), california_catalog)


@pytest.fixture(scope="module")
def history():
    """3,000 days across 180°, with a few large events."""
    random, count = np.random.default_rng(8), 1500
    magnitude = 3 + random.exponential(0.45, count)
    longitude = (random.normal(180, 0.6, count) + 180) % 360 - 180
    catalog = Catalog.of(random.uniform(0, 3000, count), random.normal(-18, 0.6, count), longitude, magnitude)
    return History.of(
        Region.of_box("fiji", Box(-20, -16, 178, -178), 3.0, 0.2), catalog, Coverage.whole(0, 3000, 3)
    )


def study(history, **changes):
    request = {"method": "pi", "t0_days": 0, "t1_days": 1500, "t2_days": 2000, "min_magnitude": 3}
    return hotspot_study(history, **request | changes)


def test_the_papers_box_has_159_hotspots(paper):
    result = hotspot_study(paper, "pi", T0, T1, T2, 3.0)
    assert (result.cell_count, result.hotspot_count, result.warnings) == (4410, 159, ())
    assert hotspot_study(paper, "ri", T0, T1, T2, 3.0).hotspot_count == 159


@pytest.mark.parametrize("method", ["pi", "ri"])
def test_the_best_127_cells_catch_16_of_22(paper, method):
    verification = hotspot_study(paper, method, T0, T1, T2, 3.0, T3, hotspot_count=127).verification
    assert verification.target_count == 22
    assert (
        verification.moore.forecast.targets_caught
        == verification.moore.relative_intensity.targets_caught
        == 16
    )
    assert sum(target.near_hotspot for target in verification.targets) == 16
    [san_simeon] = [target for target in verification.targets if target.time.startswith("2003-12-22T19:15")]
    assert not san_simeon.near_hotspot  # missed in the paper too


@pytest.mark.parametrize("method", ["pi", "pi-modified", "ri"])
def test_a_study_is_plain_json_and_ignores_what_follows_t2(history, method):
    result = study(history, method=method, verify_until_days=3000)
    text = json.dumps(asdict(result), allow_nan=False)
    assert TypeAdapter(HotspotStudy).validate_json(text) == result
    assert result.hotspots == study(history.until(2000), method=method).hotspots
    assert result.hotspots[0].score == 1
    assert {np.sign(spot.longitude) for spot in result.hotspots} == {-1, 1}
    assert all(-180 <= spot.longitude < 180 for spot in result.hotspots)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"t1_days": 2500}, "in that order"),
        ({"t0_days": float("nan")}, "years"),
        ({"t0_days": -float("inf")}, "years"),
        ({"verify_until_days": 2000}, "after t2"),
        ({"t0_days": -5000}, "lacks 5,000 of the 6,500 days"),
        ({"t2_days": 9000}, "covers 1970-01-01 to 1978-03-20"),
        ({"t2_days": 3000, "verify_until_days": 4000}, "lacks 1,000 of the 1,000 days"),
        ({"min_magnitude": 2.5}, "from M3 up"),
        ({"min_magnitude": float("nan")}, "magnitude must"),
        ({"hotspot_count": 0}, "from 1 to"),
        ({"method": "best"}, "Known: pi"),
        ({"method": "pi-modified", "t1_days": 900}, "longer catalogue"),
    ],
)
def test_bad_requests_are_refused_with_the_reason(history, changes, message):
    with pytest.raises(InvalidInput, match=message):
        study(history, **changes)


def test_too_few_events_are_refused_with_the_number_needed(history):
    with pytest.raises(NotEnoughData, match="at least 20"):
        study(history, min_magnitude=5.5)


def test_years_watched_only_for_large_events_are_reported_and_left_out(history):
    patchy = history.covered(Coverage((Span(0, 500, 3), Span(500, 900, 4), Span(900, 3000, 3))))
    result = study(patchy, verify_until_days=3500)
    inside = history.catalog[history.cell >= 0]
    assert result.event_count == len(inside.between(0, 500)) + len(inside.between(900, 2000))
    assert "lacks 400 of the 1,500 days" in result.warnings[0]
    assert "lacks 500 of the 1,500 days" in result.warnings[-1]


def test_without_a_target_there_is_no_score(history):
    result = study(history, verify_until_days=3000, target_magnitude=9)
    assert (result.verification.target_count, result.verification.moore) == (0, None)
    assert "No earthquake of M ≥ 9" in result.warnings[-1]


@pytest.mark.parametrize("method", ["pi", "pi-modified"])
def test_a_single_cell_has_no_pattern(history, method):
    region = Region.of_box("one", Box(-20, -16, 178, -178), 3.0, 4)
    result = study(
        History.of(region, history.catalog, history.coverage), method=method, verify_until_days=3000
    )
    assert result.hotspot_count == 0
    assert "no hotspot" in json.dumps(asdict(result), allow_nan=False)
