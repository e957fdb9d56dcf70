"""What the leader of a region does at each poll."""

import time
from collections.abc import Callable
from functools import partial

from app.config.regions import RegionConfig
from app.errors import QuakecastError, SourceFailed
from app.operations.caches import release_freed_memory
from app.operations.catalog.sync import Sync, open_source
from app.operations.forward_variables import advance_forward_variables
from app.operations.health import SECONDS_PER_DAY
from app.operations.publishing.advisories import publish_advisories
from app.operations.publishing.webhooks import check_thresholds
from app.operations.runtime.tasks import StopSignal
from app.operations.service import Service
from app.store import documents

POLLS_PER_RECONCILIATION = 10
"""Of the last 30 days."""
POLLS_PER_SWEEP = 30
"""Of one more year of the history."""


def after_poll(service: Service, config: RegionConfig) -> None:
    """All that follows each poll of a region: by its leader, by `sync`, and amid a failing backfill."""
    publish_advisories(service, config)
    check_thresholds(service, config)


class Poller:
    """Keeps one region's catalogue current, for as long as `leads` says so."""

    def __init__(self, service: Service, config: RegionConfig, leads: Callable[[], bool]) -> None:
        self._service, self._config, self._leads = service, config, leads
        self._sync: tuple[StopSignal, Sync] | None = None
        self._own_cursor_days: float | None = None
        self._advised_polls: float | None = None
        self.take_over()

    def take_over(self) -> None:
        self._polls = 0
        self.backfilling = True  # the last leader may have left one half done
        self.progressed = time.monotonic()
        """When a poll or a window of backfill last succeeded."""

    def poll(self, stop: StopSignal, beside_sole_leader: bool = False) -> None:
        service, config = self._service, self._config
        sync = self._sync_heeding(stop)
        self._promise_polls()
        if beside_sole_leader and self._polled_by_another():
            self.backfilling, self.progressed = "backfill" in self._state(), time.monotonic()
            after_poll(service, config)
            return
        try:
            sync.run()
        except SourceFailed:
            if not stop.is_set():  # the schedule holds through an outage, and the advisories say `stale`
                publish_advisories(service, config)
            raise
        finally:
            if self.backfilling:
                release_freed_memory()
            self.backfilling = False
        self._polls, self.progressed = self._polls + 1, time.monotonic()
        if beside_sole_leader:
            self._own_cursor_days = self._state().get("cursor_days")
        if self._polls == 1:  # the last leader may have died between the events and their checkpoints
            advance_forward_variables(service, config)
        after_poll(service, config)
        if self._polls % POLLS_PER_RECONCILIATION == 0:
            sync.reconcile_recent()
        if self._polls % POLLS_PER_SWEEP == 0:
            sync.reconcile_next_year()

    def close(self) -> None:
        if self._sync:
            self._sync[1].source.close()

    def _sync_heeding(self, stop: StopSignal) -> Sync:
        """A new signal means that the last run is stuck, so nothing that it may hold is used again."""
        service, config = self._service, self._config
        if self._sync is None or self._sync[0] is not stop:
            if self._sync:
                service.caches.drop(config.name)
            source, progress = open_source(service, config, stop), partial(self._on_backfill, stop)
            self._sync = stop, Sync(service, config, source, progress, partial(after_poll, service, config))
        return self._sync[1]

    def _on_backfill(self, stop: StopSignal, what: str, done: int, total: int) -> None:
        if stop.is_set() or not self._leads():
            raise QuakecastError("This scheduler no longer leads the region.")
        self.backfilling = True
        if done:
            self.progressed = time.monotonic()
            polls = self._state().get("polls")
            if done == 1 or polls != self._advised_polls:  # a backfill starts at the present, and polls go on
                self._advised_polls = polls
                publish_advisories(self._service, self._config)

    def _promise_polls(self) -> None:
        """Store how soon each poll is due, so that any process can tell when they have ceased."""
        seconds = self._service.settings.overdue_seconds
        if self._state().get("overdue_seconds") != seconds:
            with self._service.write(self._config) as connection:
                documents.change(connection, self._config.name, "sync", {"overdue_seconds": seconds})

    def _polled_by_another(self) -> bool:
        cursor = self._state().get("cursor_days")
        if cursor is None or cursor == self._own_cursor_days:
            return False
        return (self._service.now_days() - cursor) * SECONDS_PER_DAY < 2 * self._service.settings.poll_seconds

    def _state(self) -> dict[str, float]:
        with self._service.read() as connection:
            return documents.get(connection, self._config.name, "sync")
