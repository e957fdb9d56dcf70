"""Long losses of the event service and of the database."""

import signal
from datetime import timedelta

from app.operations.publishing.verify import verify_publications
from tests.faults.stage import VALLEY, Stage, event_ids, family, metric, trouble, wait_until_gone
from tests.support.postgres import Postgres
from tests.support.running import eventually

DAY_SECONDS = 86_400


def test_after_days_without_the_event_service_the_missed_days_are_published_late(stage):
    stage.prepare(days_ago=3)
    missed = stage.add_event(6.9, ago=timedelta(days=2))
    stage.events.down()
    with stage.serve() as server:
        eventually(lambda: metric(server, 'poll_failures_total{region="valley"}') >= 3)
        forecast = server.get(f"{VALLEY}/forecast").json()
        assert forecast["stale"]
        assert "cannot be reached" in trouble(server)
        assert metric(server, 'catalog_age_seconds{region="valley"}') >= 3 * DAY_SECONDS
        assert [region["name"] for region in server.get("/v1/regions").json()["regions"]] == ["valley"]
        assert len(_publications(server)) == 1
        assert "starting publish" not in server.log

        stage.events.up()
        eventually(lambda: len(_publications(server)) == 4, what="the catch-up")
        assert missed in event_ids(server)
        assert not server.get(f"{VALLEY}/forecast").json()["stale"]
        for entry in _publications(server):
            assert entry["status"] == "late"
            for forecast in server.get(entry["link"]).json()["forecasts"]:
                assert (forecast["stale"], forecast["catalog_through"]) == (False, entry["at"])

        held = stage.hang(lambda query: True)
        eventually(held, what="a request that gets no answer")
        processes = family(server)
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(60) == 0  # the request alone could take 120 s
        wait_until_gone(processes)
        assert "Traceback" not in server.log
    with stage.service() as service:
        assert verify_publications(service, service.region("valley"), None, every=True).verified


def test_the_database_is_waited_for_and_its_loss_is_flagged_and_outlasted(tmp_path):
    with Postgres() as postgres, Stage(tmp_path, postgres.url()) as stage:
        stage.prepare()
        postgres.stop()
        with stage.serve() as server:
            refusal = server.get(f"{VALLEY}/forecast")
            assert refusal.status_code == server.get("/readyz").status_code == 503
            assert "database is unavailable" in refusal.json()["detail"]
            shown = _everything(server)

            postgres.start()
            good, known = server.json_when_ready(f"{VALLEY}/forecast"), event_ids(server)
            stage.wait_for_polls(2)

            postgres.stop()
            eventually(lambda: "no longer leads" in server.log)
            name = stage.add_event(3.6)
            eventually(lambda: "database is unavailable" in trouble(server), what="the warning")
            kept = server.get(f"{VALLEY}/forecast").json()
            assert (kept["model_version"], kept["last_event"]) == (good["model_version"], good["last_event"])
            assert server.get("/readyz").json()["database"] is False
            assert metric(server, "database_up") == 0
            shown += _everything(server)

            postgres.start()
            eventually(lambda: event_ids(server) == [*known, name], what="the missed event")
            eventually(lambda: not trouble(server))
            assert metric(server, "database_up") == 1
            commands = "".join("".join(process.cmdline()) for process in family(server))
            assert postgres.password not in shown + _everything(server) + server.log + commands

            with postgres.frozen():
                server.process.terminate()
                assert server.process.wait(25) == 0  # a query alone could take 30 s
            assert "Traceback" not in server.log


def _publications(server):
    return server.get(f"{VALLEY}/publications").json()["publications"]


def _everything(server):
    routes = ("", "/forecast", "/events", "/models", "/publications", "/scores", "/history", "/feed.atom")
    paths = ["/readyz", "/metrics", "/v1/regions", *(VALLEY + route for route in routes)]
    replies = {path: server.get(path) for path in paths}
    assert {
        path: reply.status_code for path, reply in replies.items() if reply.status_code not in (200, 503)
    } == {}
    return "".join(f"{reply.headers}{reply.text}" for reply in replies.values())
