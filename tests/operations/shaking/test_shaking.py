"""Shaking through the routes and commands, in a region with coarse cells and no ETAS fit, as `world` is."""

import io
import json
from contextlib import closing

import numpy as np
import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from tests.support.command import Command
from tests.support.event_service import FakeEventService
from tests.support.site import Site
from tests.support.world import Clock

pytestmark = pytest.mark.xdist_group("shaking")

SHOCK = {"latitude": 36.2, "longitude": 137.3}
FAR = {"latitude": 38.2, "longitude": 140.4}


@pytest.fixture(scope="module")
def japan(tmp_path_factory):
    """Two minutes after an M7.2."""
    clock = Clock()
    with (
        FakeEventService(clock=clock) as agency,
        closing(Site(tmp_path_factory.mktemp("s"), clock, agency)) as site,
    ):
        site.fitted(["hmm-2", "hmm-quadrants"], west=136, cell_degrees=2)
        clock.advance(minutes=3)
        site.load([(site.ago(minutes=2), *SHOCK.values(), 10.0, 7.2, "main")], through=clock())
        with TestClient(create_app(site.service)) as client:
            site.get = lambda route, **query: client.get(f"/v1/regions/valley/{route}", params=query)
            yield site


def test_the_advisory_answers_where_the_regions_model_is_blind(japan):
    answer = japan.get("shaking", **SHOCK).json()
    assert (answer["model"], answer["sequences"]) == ("etas", ["main"])
    assert [level["intensity"] for level in answer["levels"]] == [4, 5, 6, 7, 8]
    damaging = answer["levels"][2]
    assert damaging["probability"] > 0.3 > 100 * damaging["baseline_probability"]
    assert damaging["probability"] < 1 - np.exp(-damaging["expected_count"])
    assert "no site term" in answer["summary"]
    assert any("western North America" in each for each in answer["warnings"])


def test_a_named_model_that_is_blind_says_so_before_its_numbers(japan):
    answer = japan.get("shaking", **SHOCK, model="smoothed").json()
    assert answer["summary"].startswith("smoothed does not follow the aftershocks of the M7.2 main")
    assert all(level["probability"] == level["baseline_probability"] for level in answer["levels"])
    assert any("M7.2 main" in each for each in japan.get("shaking-map", model="smoothed").json()["warnings"])


def test_before_the_shock_it_is_calm(japan):
    answer = japan.get("shaking", **SHOCK, at="2024-06-15").json()
    assert answer["levels"][2]["probability"] < 0.001
    assert any("independent" in each for each in answer["limits"])


def test_the_maps_show_the_sequence_in_every_format(japan):
    coarse, fine = japan.get("shaking-map").json(), japan.get("shaking-map", event="main").json()
    assert (coarse["cell_degrees"], fine["cell_degrees"]) == (2, 0.1)
    assert coarse["highest"] == fine["highest"] == max(fine["probabilities"])
    assert fine["highest"] == pytest.approx(
        japan.get("shaking", **SHOCK).json()["levels"][2]["probability"], rel=0.1
    )
    table = np.genfromtxt(io.StringIO(japan.get("shaking-map", format="csv").text), delimiter=",", names=True)
    features = japan.get("shaking-map", format="geojson").json()["features"]
    assert table["probability"].tolist() == coarse["probabilities"]
    assert [each["properties"]["probability"] for each in features] == coarse["probabilities"]
    assert japan.get("shaking-map", format="png").content.startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("route", "query", "status", "cause"),
    [
        ("shaking", {"latitude": 0, "longitude": 0}, 422, "No part of valley"),
        ("shaking", FAR | {"model": "hmm-2"}, 422, "makes no maps"),
        ("shaking-map", {"intensity": 9}, 422, "intensity"),
        ("shaking-map", {"format": "csep"}, 422, "format"),
        ("shaking-map", {"event": "nothing"}, 404, "nothing"),
        ("shaking-map", {"event": "main", "model": "smoothed"}, 422, "leave out `model`"),
    ],
)
def test_bad_questions_are_told_the_cause(japan, route, query, status, cause):
    reply = japan.get(route, **query)
    assert (reply.status_code, cause in reply.json()["detail"]) == (status, True)


def test_the_commands(japan):
    quakecast, at = Command(japan.folder, japan.folder / "regions.toml"), ("--at", "2024-06-15T12:03")
    assert "damaging shaking" in quakecast("shaking", "--place", "Takayama", *at)
    quakecast("shaking-map", "--intensity", "4", "--output", japan.folder / "felt.json", *at)
    written = json.loads((japan.folder / "felt.json").read_text())
    assert written == japan.get("shaking-map", intensity=4, at=at[1]).json()
