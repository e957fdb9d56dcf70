"""Thirty small regions on one PostgreSQL, shared by three schedulers of which one is killed."""

from benchmarks.harness import Result, at_most
from benchmarks.installation import scratch
from tests.faults.fleet import run_fleet
from tests.support.postgres import Postgres

REGIONS, SCHEDULERS, POLL_SECONDS = 30, 3, 10
MODELS = ("hmm-2", "smoothed")


def run() -> list[Result]:
    with Postgres() as postgres, postgres.database() as url:
        seen = run_fleet(scratch(), url, REGIONS, SCHEDULERS, POLL_SECONDS, MODELS, patience=900)
    note = (
        f"Shares went from {seen.shares_before} to {seen.shares_after}, with {seen.published_before} regions "
        f"published at the kill. All {seen.events:,} events are stored once, and each region has one fit of "
        f"each model and one publication, which verifies. {seen.messages_repeated} messages were sent twice. "
        f"A scheduler held {seen.scheduler_mb:.0f} MB, and a poll took {seen.poll_ms:.0f} ms of a core."
    )
    job = f"Poll every region of a killed scheduler, of {REGIONS} among {SCHEDULERS}"
    return [at_most(job, "The time between polls", seen.takeover_seconds, POLL_SECONDS, "s", 1, note)]
