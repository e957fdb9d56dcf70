from concurrent.futures import ThreadPoolExecutor

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.forecasting import forecast as operation
from tests.support.running import eventually
from tests.support.world import make_service, region_table

FORECAST = "/v1/regions/valley/forecast"


@pytest.fixture
def client(local):
    local.fitted()
    local.configure(costly_per_minute=3, cors_origins="https://a.example, https://b.example")
    with TestClient(create_app(local.service)) as client:
        yield client


def test_a_poller_gets_304_until_an_event_or_the_minute_changes_the_answer(local, client):
    def ask():
        return client.get(FORECAST, headers={"If-None-Match": f'"other", {tag}'})

    tag = client.get(FORECAST).headers["etag"]
    local.poll(seconds=5)
    assert (ask().status_code, ask().content, ask().headers["etag"]) == (304, b"", tag)
    local.agency.add("us1", local.clock(), 38.9, -114.1, 6.0)
    local.poll(seconds=5)
    assert ask().json()["last_event"]["id"] == "us1"
    tag = ask().headers["etag"]
    local.clock.advance(hours=2)
    assert ask().json()["stale"]


def test_a_change_by_another_process_shows(local, client):
    client.get(FORECAST)
    serving, local.service = local.service, make_service(local.folder, region_table(start="2012-07-01"))
    local.load([(local.ago(hours=1), 38.9, -114.1, 8, 6.0, "us1")])
    assert eventually(lambda: client.get(FORECAST).json()["last_event"]["id"] == "us1")
    serving.close()


@pytest.mark.parametrize(
    ("accepted", "encoding"), [("gzip, br", "gzip"), ("identity", None), ("gzip;q=0", None)]
)
def test_gzip(client, accepted, encoding):
    reply = client.get(FORECAST, headers={"Accept-Encoding": accepted})
    assert (reply.headers.get("content-encoding"), reply.json()["region"]) == (encoding, "valley")
    assert client.head(FORECAST).headers["etag"] == reply.headers["etag"]


def test_many_requests_at_once_share_one_computation(client, monkeypatch):
    calls, compute = [], operation.forecast
    monkeypatch.setattr(operation, "forecast", lambda *given: calls.append(1) or compute(*given))
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(lambda _: client.get(FORECAST).content, range(32)))) == 1
    assert len(calls) == 1


def test_costly_requests_are_limited_and_the_present_forecast_is_not(client):
    replies = [client.get(FORECAST, params={"at": f"2020-01-0{day}"}) for day in (1, 2, 3, 1, 4)]
    assert [reply.status_code for reply in replies] == [200, 200, 200, 200, 429]
    assert "retry-after" in replies[-1].headers
    assert client.get(FORECAST).status_code == 200


def test_cors_allows_the_configured_origins_only(client):
    allowed = [
        client.get(FORECAST, headers={"Origin": origin}).headers.get("access-control-allow-origin")
        for origin in ("https://b.example", "https://c.example")
    ]
    assert allowed == ["https://b.example", None]


def test_a_region_that_is_not_ready_says_why(local):
    with TestClient(create_app(local.service)) as client:
        reply = client.get(FORECAST)
        assert (reply.status_code, reply.headers["retry-after"]) == (503, "10")
        assert "no catalogue yet" in reply.json()["detail"]
        assert [client.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        assert client.get("/v1/regions").json()["regions"][0]["ready"] is False
