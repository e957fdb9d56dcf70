"""While one reader waits for a changed answer, the others get the last one, and not for long."""

import threading
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from fastapi.testclient import TestClient

from app.api import caching, crowd, limits
from app.api.main import create_app
from app.api.routers import advisories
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
        monkeypatch.setattr(caching, "PATIENCE_SECONDS", 0.01)
        old = client.get(first).json()["at"]
        monkeypatch.setattr(module, name, held)
        local.clock.advance(minutes=1)
        asked = pool.submit(client.get, first)
        eventually(lambda: waiting)
        stand_in = client.get(second)
        assert (stand_in.json()["at"], stand_in.headers["cache-control"]) == (old, "no-cache")

        for each in (caching, crowd):
            monkeypatch.setattr(each, "MAX_AGE_SECONDS", 0)
        local.clock.advance(minutes=1)
        late = pool.submit(client.get, second)
        assert not wait([late], 0.2).done
        assert len(waiting) == 1
        go_on.set()
        assert asked.result().json()["at"] > old
        assert late.result().json()["at"] > old
        assert late.result().headers["cache-control"] == "no-cache"  # begun a minute before it was asked for
        current = client.get(second)
        assert current.json()["at"] > asked.result().json()["at"]
        assert current.headers["cache-control"] == "public, max-age=10"


def test_a_crowd_at_places_neither_bars_nor_delays_an_advisory(served, monkeypatch):
    compute, waiting, go_on = maps.place_probability, [], threading.Event()

    def held(*question, **more):
        waiting.append(question)
        go_on.wait(60)
        return compute(*question, **more)

    monkeypatch.setattr(maps, "place_probability", held)
    monkeypatch.setattr(limits, "MAX_WAITING", limits.AT_ONCE)
    monkeypatch.setattr(advisories, "get_advisory", lambda *question: {"status": "active"})
    with ThreadPoolExecutor(limits.AT_ONCE) as pool:
        places = pool.map(served.client.get, [f"{PLACE}36&radius_km={31 + n}" for n in range(limits.AT_ONCE)])
        eventually(lambda: len(waiting) == limits.AT_ONCE)
        refused, advisory = (served.client.get(path) for path in (f"{PLACE}36.1", f"{REGION}/advisories/us1"))
        go_on.set()
        assert (refused.status_code, advisory.json()) == (429, {"status": "active"})
        assert [reply.status_code for reply in places] == [200] * limits.AT_ONCE


def test_readers_who_are_answered_together_each_get_their_own_place(served):
    latitudes = [95 if n % 8 == 7 else 35 + n / 16 for n in range(32)]
    with ThreadPoolExecutor(16) as pool:
        replies = list(pool.map(served.client.get, [f"{PLACE}{each}&days=2" for each in latitudes]))
    answered = [reply.json().get("latitude", reply.status_code) for reply in replies]
    assert answered == [422 if each > 90 else each for each in latitudes]


def test_a_place_gets_the_same_answer_whoever_asked_before(served):
    path = f"{REGION}/probability?days=3&radius_km=20&"
    served.client.get(f"{path}latitude=35&longitude=-118")
    plain = served.client.get(f"{path}latitude=36.5&longitude=-117").json()
    assert (plain["latitude"], plain["radius_km"], plain["days"]) == (36.5, 20, 3)
    for spelling in ("latitude=3.65e1", "latitude=34&latitude=36.5", "latitude=34&l%61titude=36.5"):
        assert served.client.get(f"{path}{spelling}&longitude=-117").json() == plain
    for place in ("latitude=91&longitude=-117", "latitude=0&longitude=0"):
        assert served.client.get(path + place).status_code == 422
