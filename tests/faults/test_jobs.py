"""Which jobs are started and ended, with idle processes in place of the workers."""

import logging
import subprocess
from subprocess import PIPE

import pytest

from app.models.relm.aftershocks import Aftershocks
from app.operations.runtime import jobs as module
from app.operations.runtime import worker
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.logs import Complaints
from app.operations.runtime.rehearsal import rehearse_fit, rehearse_news
from tests.support.running import eventually


@pytest.fixture
def started(monkeypatch):
    """The process of each region's jobs. A job ends well when its process is sent a line."""
    processes, begin = {"valley": [], "demo": []}, worker.Worker.begin
    script = "read config; while read order; do read cue; echo done; done"

    def note(self, job, region):
        processes[region].append(self.process)
        begin(self, job, region)

    monkeypatch.setattr(
        worker, "_spawn", lambda _: subprocess.Popen(["sh", "-c", script], stdin=PIPE, stdout=PIPE)
    )
    monkeypatch.setattr(worker.Worker, "begin", note)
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


def _finish(process):
    process.stdin.write(b"\n")
    process.stdin.flush()


def test_the_demo_gives_way_to_a_real_region(jobs, started):
    _tend(jobs, "demo")
    _tend(jobs, "demo", "valley")
    _tend(jobs, "demo", "valley")
    assert [process.poll() for process in started["demo"]] == [-9]
    assert [process.poll() for process in started["valley"]] == [None]


def test_a_job_that_stays_due_rests_and_lets_others_run(jobs, started):
    _tend(jobs, "valley", "demo")
    _finish(started["valley"][0])
    eventually(lambda: _tend(jobs, "valley", "demo") or started["demo"])
    assert (len(started["valley"]), len(started["demo"])) == (1, 1)
    assert started["demo"] == started["valley"]  # one process did both


def test_a_worker_without_work_is_ended(jobs, started, monkeypatch):
    monkeypatch.setattr(module, "_SPARE_SECONDS", 0)
    _tend(jobs, "valley")
    _finish(started["valley"][0])
    eventually(lambda: _tend(jobs, "valley") or started["valley"][0].poll())


def test_a_publication_does_not_inherit_the_low_priority_of_scoring(jobs, started, monkeypatch):
    monkeypatch.setattr(Jobs, "_due", lambda *_: ["score"])
    _tend(jobs, "valley")
    _finish(started["valley"][0])
    eventually(lambda: _tend(jobs, "valley") or not jobs.regions())
    monkeypatch.setattr(Jobs, "_due", lambda *_: ["publish"])
    _tend(jobs, "valley")
    assert [process.poll() for process in started["valley"]] == [-9, None]


def test_a_large_region_runs_one_job_at_a_time_and_its_publication_comes_first(jobs, started, monkeypatch):
    monkeypatch.setattr(module, "_LARGE_CATALOG", -1)
    for due, states in ((["fit-slow"], [None]), (["score"], [None]), (["publish", "fit-slow"], [-9, None])):
        monkeypatch.setattr(Jobs, "_due", lambda *_, due=due: due)
        _tend(jobs, "valley")
        assert [process.poll() for process in started["valley"]] == states


def test_the_job_of_a_region_that_is_no_longer_led_is_ended(jobs, started):
    _tend(jobs, "valley")
    jobs.collect([])
    assert (started["valley"][0].poll(), jobs.regions()) == (-9, set())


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


def test_the_first_fit_goes_to_the_worker_that_compiled_during_the_backfill(jobs, started, monkeypatch):
    valley = [jobs.service.regions["valley"]]
    monkeypatch.setattr(module, "_SPARE_SECONDS", 0)
    with monkeypatch.context() as backfill:
        backfill.setattr(Jobs, "_due", lambda *_: [])
        jobs.tend(valley, {"valley"})
        jobs.tend(valley, {"valley"})
    (early,) = jobs._spare
    assert jobs.regions() == set()
    jobs.tend(valley, set())
    assert started["valley"] == [early.process]


def test_the_rehearsal_fits_and_asks_the_default_models(monkeypatch):
    asked = []
    monkeypatch.setattr(
        Aftershocks, "layer", lambda *_, layer=Aftershocks.layer: asked.append(1) or layer(*_)
    )
    rehearse_fit()  # a worker would swallow its failure
    assert asked


def test_the_rehearsal_of_news_relabels_one_event(monkeypatch):
    added = []
    monkeypatch.setattr("app.seismicity.history.relabel", lambda *given: added.append(len(given[2])))
    rehearse_news()  # a server would only log its failure
    assert added == [1]
