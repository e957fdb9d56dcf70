"""The routes for towns and base maps, which need no catalogue."""

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from tests.support.world import make_service


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    service = make_service(tmp_path_factory.mktemp("places"))
    yield TestClient(create_app(service))
    service.close()


def test_towns_are_found_anywhere_or_in_one_region(client):
    answer = client.get("/v1/places", params={"q": "lancaster", "limit": 3}).json()
    assert len(answer["places"]) == 3
    assert "GeoNames" in answer["credit"]
    [town] = client.get("/v1/places", params={"q": "ridgecrest", "region": "valley"}).json()["places"]
    assert (town["name"], town["state"], town["country"]) == ("Ridgecrest", "California", "United States")
    assert (town["latitude"], town["longitude"]) == pytest.approx((35.62, -117.67), abs=0.01)
    assert 25_000 < town["population"] < 30_000
    assert town["time_zone"] == "America/Los_Angeles"


def test_a_place_is_put_in_words_and_a_box_has_its_own_towns(client):
    nearest = client.get("/v1/places/nearest?latitude=35.77&longitude=-117.6").json()
    assert nearest["description"] == "18 km NNE of Ridgecrest"
    features = client.get("/v1/outlines?south=35&north=36&west=242&east=243").json()["features"]
    towns = {each["properties"].get("name"): each["geometry"]["coordinates"] for each in features}
    assert towns["Inyokern"] == pytest.approx([242.19, 35.65], abs=0.01)


@pytest.mark.parametrize(
    ("address", "status"),
    [
        ("places", 422),
        ("places?q=a&limit=0", 422),
        ("places?q=a&region=atlantis", 404),
        ("places/nearest?latitude=nan&longitude=0", 422),
        ("outlines?south=1&north=0&west=0&east=1", 422),
    ],
)
def test_bad_input_is_refused(client, address, status):
    assert client.get(f"/v1/{address}").status_code == status
