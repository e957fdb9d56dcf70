"""While one reader waits for a changed answer, the others get the last one, and not for long."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from fastapi.testclient import TestClient

from app.api import caching, crowd
from app.api.main import create_app
from app.operations.forecasting import forecast, maps
from tests.support.running import eventually

REGION = "/v1/regions/valley"
PLACE = f"{REGION}/probability?longitude=-117&latitude="


@pytest.mark.parametrize(
    ("module", "name", "first", "second"),
    [
        (forecast, "forecast", f"{REGION}/forecast", f"{REGION}/forecast"),
        (maps, "place_probability", f"{PLACE}36", f"{PLACE}37"),
    ],
)
def test_the_last_answer_stands_in_only_while_the_next_is_computed(
    local, monkeypatch, module, name, first, second
):
    local.fitted(["hmm-2", "hmm-quadrants"])
    compute, waiting, go_on = getattr(module, name), [], threading.Event()

    def held(context, *question, **more):
        if context.at_days > before:
            waiting.append(context)
            go_on.wait(60)
        return compute(context, *question, **more)

    with TestClient(create_app(local.service)) as client, ThreadPoolExecutor(2) as pool:
        before = local.context().at_days
        for each in (caching, crowd):
            monkeypatch.setattr(each, "MAX_AGE_SECONDS", 600)
        old = client.get(first).json()["at"]
        monkeypatch.setattr(module, name, held)
        local.clock.advance(minutes=1)
        asked = pool.submit(client.get, first)
        eventually(lambda: waiting)
        assert client.get(second).json()["at"] == old

        for each in (caching, crowd):
            monkeypatch.setattr(each, "MAX_AGE_SECONDS", 0)
        local.clock.advance(minutes=1)
        late = pool.submit(client.get, second)
        assert not wait([late], 0.2).done
        assert len(waiting) == 1
        go_on.set()
        assert asked.result().json()["at"] > old
        assert late.result().json()["at"] > old
        assert client.get(second).json()["at"] > asked.result().json()["at"]


def test_a_place_gets_the_same_answer_whoever_asked_before(served):
    path = f"{REGION}/probability?days=3&radius_km=20&"
    served.client.get(f"{path}latitude=35&longitude=-118")
    plain = served.client.get(f"{path}latitude=36.5&longitude=-117").json()
    assert (plain["latitude"], plain["radius_km"], plain["days"]) == (36.5, 20, 3)
    for spelling in ("latitude=3.65e1", "latitude=34&latitude=36.5", "latitude=34&l%61titude=36.5"):
        assert served.client.get(f"{path}{spelling}&longitude=-117").json() == plain
    for place in ("latitude=91&longitude=-117", "latitude=0&longitude=0"):
        assert served.client.get(path + place).status_code == 422
