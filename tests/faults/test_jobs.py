"""Which jobs are started and ended, with idle processes in place of the workers."""

import logging
import subprocess

import pytest

from app.operations.runtime import jobs as module
from app.operations.runtime import worker
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.logs import Complaints
from tests.support.running import eventually


@pytest.fixture
def started(monkeypatch):
    """Each region's processes. One ends well when it is sent a line."""
    processes = {"valley": [], "demo": []}

    def start(job, region, settings, config):
        processes[region].append(subprocess.Popen(["sh", "-c", "read cue; true"], stdin=subprocess.PIPE))
        return processes[region][-1]

    monkeypatch.setattr(worker, "start", start)
    monkeypatch.setattr(Jobs, "_due", lambda *_: ["fit-quick"])
    return processes


@pytest.fixture
def jobs(stage, started):
    with stage.service(poll_seconds=1800) as service:
        jobs = Jobs(service, Complaints())
        yield jobs
        jobs.stop()
    assert all(process.returncode is not None for each in started.values() for process in each)


def _tend(jobs, *names):
    jobs.tend([jobs.service.regions[name] for name in names], set())


def test_the_demo_gives_way_to_a_real_region(jobs, started):
    _tend(jobs, "demo")
    _tend(jobs, "demo", "valley")
    _tend(jobs, "demo", "valley")
    assert [process.poll() for process in started["demo"]] == [-9]
    assert [process.poll() for process in started["valley"]] == [None]


def test_a_job_that_stays_due_rests_and_lets_others_run(jobs, started):
    _tend(jobs, "valley", "demo")
    started["valley"][0].stdin.write(b"\n")
    started["valley"][0].stdin.flush()
    assert started["valley"][0].wait(60) == 0
    _tend(jobs, "valley", "demo")
    assert (len(started["valley"]), len(started["demo"])) == (1, 1)


def test_a_job_that_hangs_is_ended_and_tried_again(jobs, started, monkeypatch, caplog):
    monkeypatch.setitem(module._TIME_LIMIT_SECONDS, "quick", 0)
    monkeypatch.setattr(module, "_REST_POLLS", 0)
    eventually(lambda: _tend(jobs, "valley") or len(started["valley"]) == 2)
    assert started["valley"][0].poll() == -9
    assert "valley: fit-quick was ended by signal 9" in caplog.text


def test_a_repeating_failure_is_logged_when_it_begins_changes_and_ends(caplog):
    complaints = Complaints()
    with caplog.at_level(logging.INFO, "app.operations.runtime.logs"):
        for cause in ("A.", "A.", "B.", None, None):
            with complaints.surviving("sync"):
                if cause:
                    raise OSError(cause)
    failed = "sync failed, and will be tried again."
    assert caplog.messages == [f"{failed} A.", f"{failed} B.", "sync works again"]
