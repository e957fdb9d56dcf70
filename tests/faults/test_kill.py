"""kill -9 inside each kind of transaction."""

from dataclasses import asdict
from datetime import timedelta

import pytest
from sqlalchemy import select

from app.operations.forecasting.context import context_at
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.forecast import forecast
from app.operations.publishing.verify import verify_publications
from app.operations.runtime.sync_once import sync_once
from app.seismicity.times import from_days
from app.store import tables
from tests.faults.stage import YEARS, Stage, family, is_backfill, now, wait_until_gone
from tests.faults.stalls import stall
from tests.support.running import eventually
from tests.support.world import Clock


def test_kills_during_backfill_poll_fit_and_publication_change_nothing(tmp_path, database_url):
    with Stage(tmp_path, database_url) as stage:
        _kill_after_request(stage, stage.hang(is_backfill, after=2))
        assert _document(stage)["backfill"] == {"done": 2, "total": YEARS}
        newest = next(request.query for request in stage.events.requests if is_backfill(request.query))

        late = stage.add_event(
            5.0, ago=timedelta(days=3)
        )  # in a window that is done, so only a poll finds it
        if database_url.startswith("sqlite"):  # on PostgreSQL, one kill of each kind of process will do
            _kill_after_request(stage, stage.hang(lambda query: "updatedafter" in query))
            assert late not in _column(stage, tables.revisions.c.event_id)
            _kill_in_worker(stage, "fits")
            assert _column(stage, tables.fits.c.model) == []
        _kill_in_worker(stage, "publications")
        assert _column(stage, tables.publications.c.date) == []

        with stage.scheduler() as scheduler:
            eventually(lambda: "valley: published" in scheduler.log, what="the publication")
            processes = family(scheduler)
            scheduler.process.terminate()
            assert scheduler.process.wait(60) == 0
            wait_until_gone(processes)

        assert [request.query for request in stage.events.requests].count(newest) == 1
        assert sorted(_column(stage, tables.fits.c.model)) == ["hmm-2", "poisson"]
        assert len(_column(stage, tables.publications.c.date)) == 1
        assert _column(stage, tables.revisions.c.event_id).count(late) == 1
        _compare_with_an_undisturbed_run(stage)


def _kill_after_request(stage, held):
    """Backfills and polls write their events and coverage first, and the `sync` document last."""
    with stage.scheduler() as scheduler:
        eventually(held, what="the request")
        before = _column(stage, tables.revisions.c.event_id), _column(stage, tables.coverage.c.end_days)
        with stall(stage.settings["database_url"], "documents") as stalled:
            stage.events.clear_faults()
            _kill(scheduler, stalled)
    assert (_column(stage, tables.revisions.c.event_id), _column(stage, tables.coverage.c.end_days)) == before


def _kill_in_worker(stage, table):
    with stall(stage.settings["database_url"], table) as stalled, stage.scheduler() as scheduler:
        assert len(_kill(scheduler, stalled)) > 1


def _kill(scheduler, stalled):
    """Only the scheduler gets the signal; its workers must follow by themselves."""
    try:
        eventually(stalled, what="the transaction")
    finally:
        processes = family(scheduler)
        scheduler.process.kill()
        wait_until_gone(processes)
    return processes


def _compare_with_an_undisturbed_run(stage):
    clock, other = Clock(now()), f"sqlite:///{stage.folder / 'undisturbed.db'}"
    with stage.service(clock) as killed, stage.service(clock, database_url=other) as calm:
        valley = killed.region("valley")
        assert verify_publications(killed, valley, None).verified
        sync_once(calm, valley)
        fit_models(calm, valley, end=from_days(killed.snapshot(valley).fits["poisson"][0].train_end_days))
        ids = [
            sorted(_column(stage, tables.revisions.c.event_id, **more))
            for more in ({}, {"database_url": other})
        ]
        assert ids[0] == ids[1]
        sync_once(killed, valley)
        assert _numbers(killed) == pytest.approx(_numbers(calm), rel=1e-6)


def _numbers(service):
    answer = asdict(forecast(context_at(service, service.region("valley"))))
    chances = [each[key] for each in answer["horizons"] for key in ("probability", "baseline_probability")]
    return [*chances, answer["elapsed_days"], answer["waiting_time"]["mean_days"]]


def _column(stage, column, **settings):
    with stage.service(**settings) as service, service.read() as connection:
        return sorted(connection.scalars(select(column)))


def _document(stage):
    with stage.service() as service:
        return service.snapshot(service.region("valley")).document("sync")
