"""The packaged outlines, against places that any atlas shows."""

import json

import pytest
import shapely

from app.errors import InvalidInput
from app.exports.outlines import outlines
from app.seismicity.region import Box

CALIFORNIA, FIJI, WORLD = Box(31, 43, -126, -113), Box(-22, -12, 175, 190), Box(-90, 90, -180, 180)


def shapes(box):
    """By kind, and cities by name."""
    return {
        feature["properties"].get("name", feature["properties"]["kind"]): shapely.geometry.shape(
            feature["geometry"]
        )
        for feature in json.loads(json.dumps(outlines(box), allow_nan=False))["features"]
    }


def test_california_has_its_landmarks():
    found = shapes(CALIFORNIA)
    assert found["land"].contains(found["Fresno"])
    assert not found["land"].contains(shapely.Point(-123, 35))
    assert found["lake"].contains(shapely.Point(-115.8, 33.3))  # the Salton Sea
    assert found["coast"].distance(shapely.Point(-120.47, 34.45)) < 0.03  # Point Conception
    assert found["border"].distance(shapely.Point(-117.03, 32.54)) < 0.03  # San Ysidro
    assert found["state"].distance(shapely.Point(-120, 41)) < 0.03
    cities = [f["properties"] for f in outlines(CALIFORNIA)["features"] if f["properties"]["kind"] == "city"]
    assert cities[0] == {"kind": "city", "name": "Los Angeles", "rank": 0}


@pytest.mark.parametrize("box", [CALIFORNIA, FIJI, WORLD, Box(-60, 10, 150, 230), Box(-90, 90, 0, 360)])
def test_everything_lies_within_the_box(box):
    window = shapely.Polygon(box.ring).buffer(1e-6)
    assert all(window.covers(shape.envelope) for shape in shapes(box).values())


def test_a_box_across_180_runs_on_and_has_no_coast_along_the_cut():
    found = shapes(FIJI)
    assert found["Suva"].x == pytest.approx(178.44, abs=0.05)
    assert found["Apia"].x == pytest.approx(360 - 171.75, abs=0.05)
    assert outlines(Box(-22, -12, 175, -170)) == outlines(FIJI)
    chukotka, inland = shapes(Box(62, 72, 170, 190)), shapely.Point(180, 67.5)
    assert chukotka["land"].distance(inland) == 0
    assert chukotka["coast"].distance(inland) > 0.5


def test_the_world_is_coarse_and_the_open_sea_is_empty():
    assert len(json.dumps(outlines(WORLD))) < 1_000_000
    sea = outlines(Box(-1, 1, -1, 1))
    assert sea["features"] == []
    assert "Natural Earth" in sea["credit"]


@pytest.mark.parametrize("box", [Box(10, 0, 0, 10), Box(0, 10, 5, 5), Box(0, 10, float("nan"), 5)])
def test_an_impossible_box_is_refused(box):
    with pytest.raises(InvalidInput):
        outlines(box)
