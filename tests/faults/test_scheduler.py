"""How APScheduler is set up, and when it runs."""

import subprocess
import sys
import threading

from fastapi.testclient import TestClient

from app.api.main import create_app
from app.operations.runtime.schedule import Scheduler
from app.store.leadership import open_leadership
from tests.support.running import environment


def test_importing_and_creating_the_app_start_nothing(stage):
    code = (
        "import threading, app.api.main as m; m.create_app(scheduler=True); print(threading.active_count())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment(**stage.settings), capture_output=True, text=True
    )
    assert done.stdout == "1\n", done.stderr
    assert stage.events.requests == []
    assert [path.name for path in stage.folder.iterdir()] == ["regions.toml"]


def test_the_scheduler_starts_and_stops_with_the_app(stage):
    stage.prepare()
    others = set(threading.enumerate())
    with stage.service() as service:
        rival = open_leadership(service.database, 60)
        with TestClient(create_app(service, scheduler=True)):
            stage.wait_for_polls(1)
            assert not rival.claim({"valley"}).duties
            (thread,) = [each for each in set(threading.enumerate()) - others if each.name == "APScheduler"]
        assert not thread.is_alive()
        assert rival.claim({"valley"}).duties
        rival.release()


def test_every_job_has_the_long_grace_time_and_runs_once_however_many_turns_it_missed(stage):
    stage.prepare()
    with stage.service() as service:
        scheduler = Scheduler(service)
        scheduler.start()
        jobs = scheduler.timers.get_jobs()
        scheduler.stop()
    assert {"sync valley", "jobs", "lead"} <= {job.id for job in jobs}
    assert {(job.misfire_grace_time, job.coalesce, job.max_instances) for job in jobs} == {(900, True, 1)}
