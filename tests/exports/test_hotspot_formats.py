"""A hotspot study in each format."""

import io
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image

from app.errors import InvalidInput
from app.exports.hotspots import write_hotspots
from app.scoring.hotspots import hotspot_study
from app.seismicity.catalog import Catalog
from app.seismicity.history import History
from app.seismicity.region import Box, Region

REGION = Region.of_box("fiji", Box(-20, -16, 178.1, -177.9), 3.0, 0.2)


@pytest.fixture(scope="module")
def study():
    random, count = np.random.default_rng(8), 1500
    places = random.normal(-18, 0.6, count), (random.normal(180, 0.6, count) + 180) % 360 - 180
    catalog = Catalog.of(random.uniform(0, 3000, count), *places, 3 + random.exponential(0.6, count))
    return hotspot_study(History.of(REGION, catalog), "pi", 0, 1500, 2000, 3, 3000)


def written(study, format):
    return write_hotspots(study, {"region": "$fiji_$", "simulated": True}, format, grid=REGION.grid)


def test_json_is_the_header_and_the_study(study):
    document = json.loads(written(study, "json"))
    assert document["simulated"] is True
    assert document["hotspot_count"] == len(document["hotspots"]) == study.hotspot_count


def test_geojson_cells_hold_exactly_the_targets_that_fell_in_a_hotspot(study):
    document = json.loads(written(study, "geojson"))
    cells = [shapely.geometry.shape(feature["geometry"]) for feature in document["features"]]
    targets = document["verification"]["targets"]
    inside = [bool(shapely.contains_xy(cells, t["longitude"], t["latitude"]).any()) for t in targets]
    assert inside == [target["in_hotspot"] for target in targets]
    assert set(inside) == {True, False}
    assert np.abs(shapely.total_bounds(cells)).max() == 180
    assert [f["properties"]["rank"] for f in document["features"]] == list(range(1, study.hotspot_count + 1))


def test_png_adds_the_diagrams_once_verified(study):
    bare = replace(study, verification=None, hotspots=(), hotspot_count=0)
    verified, unverified = (Image.open(io.BytesIO(written(each, "png"))) for each in (study, bare))
    assert verified.height > unverified.height + 400
    assert "SIMULATED" in verified.text["Description"]
    assert json.loads(written(bare, "geojson"))["features"] == []


def test_a_rate_format_is_refused(study):
    with pytest.raises(InvalidInput, match="json, geojson, png"):
        written(study, "csep")
