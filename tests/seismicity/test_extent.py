"""Files that span part of a region are doubted, and whole ones are not."""

import numpy as np
import pytest

from app.config.regions import region_config
from app.config.schema import RegionTable
from app.seismicity.catalog import Catalog
from app.seismicity.claims import Claim
from app.seismicity.coverage import Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.review import review
from app.sources.files import read_file

REGION = Region.of_box("square", Box(30, 40, 175, 185), 4.0, 0.5)


def scattered(count, seed=0):
    random = np.random.default_rng(seed)
    time, latitude, longitude = (random.uniform(a, b, count) for a, b in ((0, 9000), (30, 40), (175, 185)))
    return Catalog.of(time, latitude, (longitude + 180) % 360 - 180, np.full(count, 4.0))


def doubts(region, catalog, origin="file"):
    history = History.of(region, catalog)
    span = Span(*history.catalog.time_days[[0, -1]].tolist(), region.catalog_min_magnitude)
    return review(history, [Claim(span, origin)]).findings


@pytest.mark.parametrize("count", [110, 400, 3000])
def test_chance_leaves_no_doubt(count):
    assert [doubts(REGION, scattered(count, seed)) for seed in range(8)] == [[]] * 8


@pytest.mark.parametrize(
    ("box", "share"),
    [
        (Box(35, 40, 180, 185), 0.25),
        (Box(30, 34, 175, 185), 0.4),
        (Box(30, 40, 178, 181), 0.3),
        (Box(33, 37, 178, 182), 0.16),
    ],
    ids=["an L", "one side", "a band", "a ring"],
)
def test_the_missing_block_is_named(box, share):
    events = scattered(700)
    east = REGION.grid.unwrap(events.longitude)
    cut = (
        (events.latitude > box.south) & (events.latitude < box.north) & (east > box.west) & (east < box.east)
    )
    (doubt,) = doubts(REGION, events[~cut])
    assert doubt.blank.share == pytest.approx(share, abs=0.05)
    assert list(vars(doubt.blank.box).values()) == pytest.approx(list(vars(box).values()), abs=0.45)


def test_a_partial_stretch_is_found_inside_coverage_of_unrecorded_origin():
    events = scattered(2000)
    lost = (events.time_days > 3000) & (events.time_days < 6000) & (events.latitude > 35)
    (doubt,) = doubts(REGION, events[~lost], "unrecorded")
    assert (doubt.start_days, doubt.end_days) == pytest.approx((3000, 6000), abs=600)


@pytest.mark.parametrize(
    ("preset", "file", "corner"),
    [
        ("california", "california_m3_1932_2019.csv", (37, -119, -1, 1)),
        ("japan", "comcat_japan_m4.5_2000_2026.csv", (38, 140, 1, 1)),
        ("italy", "italy_horus_m2.5_1960_2019.csv", (42, 12.5, -1, 1)),
        ("new-zealand", "new_zealand_m3.5_1987_2020.csv", (-41.5, 173, -1, -1)),
        ("world", "global_m5.5_1965_2016.csv", (0, 0, -1, -1)),
    ],
)
def test_a_real_catalogue_raises_no_doubt_until_a_corner_is_cut_from_it(shared, preset, file, corner):
    region = region_config(preset, RegionTable(preset=preset)).region
    events = Catalog.from_events(read_file(shared / "data" / file).events)
    latitude, longitude, north, east = corner
    cut = (north * (events.latitude - latitude) > 0) & (
        east * (region.grid.unwrap(events.longitude) - longitude) > 0
    )
    assert doubts(region, events) == []
    assert [doubt.kind for doubt in doubts(region, events[~cut])] == ["partial"]
