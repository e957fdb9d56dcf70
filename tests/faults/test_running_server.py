"""What can happen to one server on SQLite. Beside `valley` it has two regions that never work."""

import signal
import sqlite3
import sys
import time
from contextlib import closing
from datetime import timedelta

import psutil
import pytest

from tests.faults.stage import VALLEY, Stage, event_ids, metric, trouble
from tests.support.event_service import FakeEventService
from tests.support.running import eventually
from tests.support.world import write_csv

pytestmark = pytest.mark.xdist_group("running-server")


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Stage(tmp_path_factory.mktemp("running")) as stage, FakeEventService() as silent:
        stage.prepare()
        silent.fail("hang", times=None)
        stage.configure(stage.table(), *(stage.table(name, fdsn_url=silent.url) for name in ("hung", "torn")))
        with closing(sqlite3.connect(stage.folder / "quakecast.db")) as connection, connection:
            connection.execute("INSERT INTO regions VALUES ('torn', 0, 1)")
            connection.execute("INSERT INTO documents VALUES ('torn', 'sync', x'00ff')")
        with stage.serve(fdsn_timeout_seconds=1.5) as server:
            yield stage, server


@pytest.fixture
def stage(running):
    yield running[0]
    running[0].events.clear_faults()


@pytest.fixture
def server(running):
    eventually(lambda: not trouble(running[1]), what="a healthy server")
    return running[1]


def _forecast(server):
    reply = server.get(f"{VALLEY}/forecast")
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_a_new_event_changes_the_forecast_within_one_poll(stage, server):
    before = _forecast(server)
    name = stage.add_event(6.9, 38.5, -114.5, ago=timedelta(minutes=5))
    first = len(stage.polls())
    held = stage.hang(lambda query: "updatedafter" in query and len(stage.polls()) > first + 1)
    eventually(lambda: _forecast(server)["last_event"]["id"] == name, what="the event")
    eventually(held, what="the next poll, which gets no answer")
    assert _forecast(server)["elapsed_days"] < before["elapsed_days"]
    assert _forecast(server)["horizons"][0]["probability"] != before["horizons"][0]["probability"]


@pytest.mark.parametrize("fault", ["hang", "garbage", "html", "cut-silently", 503])
def test_a_faulty_event_service_is_flagged_and_outlasted(stage, server, fault):
    known, failures = event_ids(server), metric(server, 'poll_failures_total{region="valley"}')
    stage.events.fail(fault, times=None)
    name = stage.add_event(3.6)
    eventually(lambda: "last update failed" in trouble(server), what="the warning")
    assert event_ids(server) == known
    assert metric(server, 'poll_failing{region="valley"}') == 1
    assert metric(server, 'poll_failures_total{region="valley"}') > failures
    assert server.get("/readyz").status_code == 200

    stage.events.clear_faults()
    eventually(lambda: event_ids(server) == [*known, name], what="the missed event")
    eventually(lambda: not trouble(server), what="the warning to go")


@pytest.mark.skipif(sys.platform != "linux", reason="sets the limits of another process")
def test_a_full_disk_is_flagged_and_outlasted(stage, server):
    process, known = psutil.Process(server.process.pid), event_ids(server)
    limits = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, limits[1]))
    try:
        eventually(lambda: "database is unavailable" in trouble(server))
        name = stage.add_event(3.6)
        stage.wait_for_polls(2)
        assert event_ids(server) == known
        assert metric(server, 'poll_failing{region="valley"}') == 1
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, limits)
    eventually(lambda: event_ids(server) == [*known, name], what="the missed event")
    eventually(lambda: not trouble(server), what="the warning to go")


def test_failing_regions_stop_neither_the_polls_nor_the_jobs_nor_the_probes_of_another(stage, server):
    eventually(lambda: "did not finish" in server.get("/v1/regions/hung/forecast").text)
    assert server.get("/v1/regions/hung/forecast").status_code == 503
    stage.wait_for_polls(2)
    with closing(sqlite3.connect(stage.folder / "quakecast.db", timeout=60)) as connection, connection:
        connection.execute("DELETE FROM documents WHERE region = 'valley' AND name = 'ranking'")
    eventually(lambda: "valley: starting score" in server.log, what="a job of the sound region")
    regions = server.get("/readyz").json()["regions"]
    assert {each["name"]: each["ready"] for each in regions} == {"valley": True, "hung": False, "torn": False}
    assert server.log.count("planning torn failed") == 1


def test_import_and_fit_beside_the_server_show_up(stage, server):
    when = stage.began - timedelta(days=100, seconds=7)
    rows = [*stage.rows, (when, 33.3, -119.7, 8.0, 4.6, "imported")]
    stage.events.add("imported", when, 33.3, -119.7, 4.6, updated=when)  # too old for a poll to find
    stage.run("import", write_csv(stage.folder / "more.csv", rows), "--region", "valley")
    eventually(lambda: "imported" in event_ids(server), what="the imported event")

    version = _forecast(server)["model_version"]
    stage.run("fit", "--model", "hmm-2", "--region", "valley")
    eventually(lambda: _forecast(server)["model_version"] != version, what="the new fit")


def test_a_pause_across_several_polls_is_followed_by_one_catch_up(stage, server):
    server.process.send_signal(signal.SIGSTOP)
    try:
        time.sleep(3)
        before, resumed = len(stage.polls()), time.monotonic()
    finally:
        server.process.send_signal(signal.SIGCONT)
    stage.wait_for_polls(3)
    polls = stage.polls()[before:]
    # The poll that was under way, one for the six that were missed, and one per interval since.
    assert len(polls) <= 3 + (polls[-1] - resumed) / stage.settings["poll_seconds"]
    assert "was missed" not in server.log
