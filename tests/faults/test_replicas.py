"""Several processes on one database."""

import signal
import time
from contextlib import ExitStack, suppress

import httpx
import psutil

from tests.faults.stage import VALLEY, Stage, family, leaders, wait_until_gone
from tests.support.running import eventually

POLL_SECONDS = 1.5


def test_two_replicas_of_two_workers_on_postgresql_act_as_one(tmp_path, postgres_url):
    with Stage(tmp_path, postgres_url, POLL_SECONDS) as stage, ExitStack() as stack:
        stage.prepare(days_ago=1)
        replicas = [stack.enter_context(stage.serve("--workers", 2)) for _ in range(2)]
        _check_they_act_as_one(stage, replicas)

        survivor, leading = sorted(replicas, key=lambda replica: len(leaders(replica)))
        _check_handover(stage, family(leading))
        assert len(leaders(survivor)) == 1
        name = stage.add_event(6.9)
        eventually(lambda: survivor.get(f"{VALLEY}/forecast").json()["last_event"]["id"] == name)

        processes = family(survivor)
        for process in [*processes[0].children(), processes[0]]:  # as Ctrl-C does
            process.send_signal(signal.SIGINT)
        assert survivor.process.wait(60) == 0
        wait_until_gone(processes)
        assert "Traceback" not in survivor.log


def test_two_workers_on_sqlite_act_as_one_and_end_with_their_supervisor(tmp_path):
    with Stage(tmp_path, poll_seconds=POLL_SECONDS) as stage:
        stage.prepare(days_ago=1)
        with stage.serve("--workers", 2) as server:
            _check_they_act_as_one(stage, [server])
            _check_handover(stage, [psutil.Process(leaders(server)[0])])
            assert len(set(leaders(server))) == 2

            processes = family(server)
            server.process.kill()
            wait_until_gone(processes)


def _check_they_act_as_one(stage, replicas):
    for replica in replicas:
        eventually(lambda replica=replica: replica.log.count("startup complete") == 2, what="both workers")
    stage.wait_for_polls(4)
    polls = stage.polls()
    assert len(polls) <= 2 + (polls[-1] - polls[0]) / POLL_SECONDS
    assert abs(len(stage.polls()) - len(stage.polls(deletions=True))) <= 1

    def logs():
        return "".join(replica.log for replica in replicas)

    eventually(lambda: "valley: published" in logs(), what="the publication")
    assert logs().count("starting publish") == logs().count("valley: published") == 1
    assert sum(len(leaders(replica)) for replica in replicas) == 1

    name, at = stage.add_event(4.0), f"{stage.began:%Y-%m-%dT%H:%M}"
    for replica in replicas:
        eventually(lambda replica=replica: name in replica.get(f"{VALLEY}/events", start=at).text)
    for path in (
        f"{VALLEY}/forecast?at={at}",
        f"{VALLEY}/publications/latest",
        f"{VALLEY}/waiting-time?at={at}",
    ):
        # A new connection each time, so that any worker may answer.
        replies = [httpx.get(r.url + path, timeout=180, trust_env=False, verify=False) for r in replicas * 6]
        assert len({(reply.status_code, reply.headers["ETag"], reply.text) for reply in replies}) == 1


def _check_handover(stage, leader):
    for process in leader:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    wait_until_gone(leader)
    died = time.monotonic()
    next_poll = eventually(lambda: [poll for poll in stage.polls() if poll > died], what="a new leader")[0]
    assert next_poll - died <= 2 * POLL_SECONDS
