"""A leader that hangs, fails or is of an earlier release. The schedulers run in this process."""

import threading
from contextlib import contextmanager
from datetime import timedelta

import pytest
from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.catalog.sync import Sync
from app.operations.publishing.publish import publish
from app.operations.runtime import polling, schedule
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.schedule import Scheduler
from app.operations.runtime.sync_once import sync_once
from tests.faults.stage import Stage, metric, now, trouble
from tests.faults.stalls import sole_leader, stall
from tests.support.receiver import receiving
from tests.support.running import eventually

HASTY = {"poll_seconds": 0.2, "database_timeout_seconds": 0.5, "fdsn_timeout_seconds": 0.5}


@pytest.fixture(autouse=True)
def tended(monkeypatch):
    """The regions whose jobs were planned. No worker is started."""
    names = set()
    monkeypatch.setattr(Jobs, "_due", lambda self, config, backfilling: names.add(config.name) or [])
    return names


@contextmanager
def prepared(folder, database_url=None):
    with Stage(folder, database_url, years=3, models=("poisson",)) as stage:
        stage.prepare()
        yield stage


@contextmanager
def serving(stage, scheduler=True, **settings):
    with stage.service(**HASTY | settings) as service, TestClient(create_app(service, scheduler)) as client:
        yield client


def _ids(client):
    return [event["id"] for event in client.get("/v1/regions/valley/events?limit=20000").json()["events"]]


def test_a_query_that_waits_for_ever_is_flagged_and_outlasted(tmp_path, postgres_url):
    with prepared(tmp_path, postgres_url) as stage, serving(stage) as client:
        stage.wait_for_polls(1)
        with stall(postgres_url, "coverage"):
            name = stage.add_event()
            eventually(lambda: "last update failed" in trouble(client), what="the warning")
            assert metric(client, 'poll_failing{region="valley"}') == 1
            stage.wait_for_polls(1)
        eventually(lambda: name in _ids(client), what="the missed event")


def test_a_stuck_leader_shows_it_gives_way_and_can_be_stopped(tmp_path, database_url, monkeypatch):
    thaw, run = threading.Event(), Sync.run
    with prepared(tmp_path, database_url) as stage, serving(stage, scheduler=False) as replica:
        try:
            with serving(stage) as stuck:
                polls = metric(replica, 'polls_total{region="valley"}')
                eventually(lambda: metric(replica, 'polls_total{region="valley"}') > polls)
                frozen = stuck.app.state.service
                monkeypatch.setattr(
                    Sync, "run", lambda self: thaw.wait() if self.service is frozen else run(self)
                )
                monkeypatch.setattr(schedule, "_STOP_SECONDS", 0.1)
                eventually(lambda: "sync valley" in stuck.get("/healthz").text, what="the probe")
                assert stuck.get("/healthz").status_code == 503
                assert metric(replica, 'poll_overdue{region="valley"}') == 1
                assert replica.get("/readyz").json()["regions"][0]["poll_overdue"]
                with serving(stage, scheduler=False) as reader:  # no reply of this minute is in its cache
                    assert "No scheduler has updated the catalogue since" in trouble(reader)

                name = stage.add_event()
                with serving(stage, database_timeout_seconds=30, fdsn_timeout_seconds=30):
                    eventually(lambda: name in _ids(replica), what="another leader")
                    eventually(lambda: not trouble(replica), what="the warning to go")
                    assert not stuck.app.state.scheduler.leads("valley")
        finally:
            thaw.set()


def test_a_lone_scheduler_begins_a_stuck_poll_again(tmp_path, monkeypatch):
    thaw, calls = threading.Event(), []
    monkeypatch.setattr(polling, "after_poll", lambda *_: calls.append(1) or len(calls) > 1 or thaw.wait())
    with prepared(tmp_path) as stage, serving(stage) as client:
        try:
            eventually(lambda: calls)
            name = stage.add_event()
            eventually(lambda: name in _ids(client), what="a new poll")
            assert client.get("/healthz").status_code == 503
        finally:
            thaw.set()
        eventually(lambda: client.get("/healthz").status_code == 200)


def test_a_leader_that_cannot_reach_the_event_service_gives_way_to_one_that_can(tmp_path):
    with prepared(tmp_path) as stage, serving(stage, fdsn_url="http://127.0.0.1:9/fdsnws/event/1") as cut_off:
        eventually(lambda: "cannot be reached" in trouble(cut_off))
        name = stage.add_event()
        with serving(stage, fdsn_timeout_seconds=30):
            eventually(lambda: name in _ids(cut_off), what="another leader")


def test_beside_an_earlier_release_the_jobs_are_run_and_the_polls_only_once_it_stalls(
    tmp_path, monkeypatch, tended
):
    """That release can still poll on a newer schema, but each job that it starts refuses the database."""
    turns, moment = [], [now()]
    monkeypatch.setattr(polling, "after_poll", lambda *_: turns.append(1))
    with prepared(tmp_path) as stage, stage.service(lambda: moment[0], poll_seconds=0.2) as service:
        with stage.service() as earlier:
            sync_once(earlier, earlier.region("valley"))
        polls, scheduler = len(stage.polls()), Scheduler(service)
        with sole_leader(stage.settings["database_url"]):
            scheduler.start()
            try:
                eventually(lambda: len(turns) >= 4 and tended == {"valley"})
                assert len(stage.polls()) == polls
                moment[0] = now()  # its last poll is now overdue
                stage.wait_for_polls(2)
            finally:
                scheduler.stop()


def test_a_receiver_that_drips_its_reply_holds_up_neither_the_stop_nor_the_lead(tmp_path, monkeypatch):
    monkeypatch.setattr("app.operations.publishing.webhooks.TIMEOUT_SECONDS", 3600)
    with prepared(tmp_path) as stage, receiving() as desk:
        desk.drips = True
        stage.configure(stage.table(), desk.table)
        with stage.service() as service:
            publish(service, service.region("valley"), (now() - timedelta(days=5)).date())
        with serving(stage):
            eventually(lambda: desk.received)
        assert "webhook desk" not in [thread.name for thread in threading.enumerate()]
        desk.drips = False
        with serving(stage) as client:
            eventually(lambda: metric(client, "webhooks_waiting") == 0, what="the message to be sent again")
        assert len({headers["webhook-id"] for headers, _ in desk.received}) == 1
