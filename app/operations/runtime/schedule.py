"""The scheduler: while it leads, it polls every region, starts the heavy jobs and sends the webhooks."""

import logging
import os
import threading
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.jobstores.base import JobLookupError
from apscheduler.schedulers.background import BackgroundScheduler

from app.config.regions import DEMO, RegionConfig
from app.errors import QuakecastError, SourceFailed
from app.operations.catalog.sync import Sync, open_source
from app.operations.forward_variables import advance_forward_variables
from app.operations.health import served_or_configured
from app.operations.publishing.webhooks import check_thresholds, deliver
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.logs import Complaints
from app.operations.service import Service
from app.store.leadership import Leadership

log = logging.getLogger(__name__)

MISFIRE_GRACE_SECONDS = 900
POLLS_PER_RECONCILIATION = 10
"""Of the last 30 days."""
POLLS_PER_SWEEP = 30
"""Of one more year of the history."""


class Scheduler:
    """Any number may run against one database. All but the leader only wait for its lock."""

    def __init__(self, service: Service) -> None:
        self.service, self.leading = service, False
        poll_seconds = service.settings.poll_seconds
        self._beat_seconds = min(poll_seconds / 3, 2.0)
        self._leadership = Leadership(service.database, max(1.5 * poll_seconds, 15.0))
        self._stop = threading.Event()
        self._syncs = {
            name: Sync(
                service,
                config,
                open_source(service, config, self._stop),
                partial(self._on_backfill, name),
                partial(check_thresholds, service, config),
            )
            for name, config in service.regions.items()
        }
        self._complaints = Complaints()
        self._jobs, self._jobs_lock = Jobs(service, self._complaints), threading.Lock()
        self._rounds: Counter[str] = Counter()
        self._backfilling = set(service.regions)  # until a region's first sync shows otherwise
        self.timers = BackgroundScheduler(
            executors={
                "default": ThreadPoolExecutor(len(service.regions) + len(service.config.webhooks) + 2)
            },
            job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": MISFIRE_GRACE_SECONDS},
            timezone=UTC,
        )

    def start(self) -> None:
        for name, config in self.service.regions.items():
            self._every(self.service.settings.poll_seconds, f"sync {name}", self._sync, config)
        for name, hook in self.service.config.webhooks.items():
            self._every(self._beat_seconds, f"webhook {name}", deliver, self.service, hook)
        self._every(max(self._beat_seconds, len(self.service.regions) / 20), "jobs", self._tend)
        self.timers.add_job(
            self._lead, "interval", seconds=self._beat_seconds, id="lead", next_run_time=datetime.now(UTC)
        )
        self.timers.start()

    def stop(self) -> None:
        self._complaints.muted = True
        self._stop.set()
        with self._jobs_lock:  # first, since a poll may be waiting for a worker's transaction
            self._jobs.stop()
        self.timers.shutdown()
        self.leading = False
        self._leadership.release()
        for sync in self._syncs.values():
            sync.source.close()

    def _every(self, seconds: float, name: str, job: Callable[..., None], *arguments: Any) -> None:
        def guarded() -> None:
            if self.leading and not self._stop.is_set():
                with self._complaints.surviving(name):
                    job(*arguments)

        self.timers.add_job(guarded, "interval", seconds=seconds, id=name, name=name)

    def _lead(self) -> None:
        leading = False
        with self._complaints.surviving("asking for the lead"):
            self.service.migrate()
            leading = self._leadership.claim()
        if leading != self.leading and not self._stop.is_set():
            log.info("The scheduler of process %d %s", os.getpid(), "leads" if leading else "no longer leads")
            self._backfilling.update(self.service.regions)  # the last leader may have left one half done
            self._rounds.clear()
            self.leading = leading
            if leading:
                self._sync_soon(*self.service.regions)
            else:
                with self._jobs_lock:
                    self._jobs.stop()

    def _sync_soon(self, *names: str) -> None:
        # In a thread of its own: shutting down holds the job store's lock while it waits for the jobs.
        def move_up() -> None:
            for name in names:
                with suppress(JobLookupError):
                    self.timers.modify_job(f"sync {name}", next_run_time=datetime.now(UTC))

        threading.Thread(target=move_up, daemon=True).start()

    def _tend(self) -> None:
        with self._jobs_lock:
            if self.leading and not self._stop.is_set():
                self._jobs.tend(served_or_configured(self.service), self._backfilling)

    def _sync(self, config: RegionConfig) -> None:
        service, name = self.service, config.name
        if config.simulated and config not in served_or_configured(service):
            return
        sync = self._syncs[name]
        try:
            sync.run()
        except SourceFailed:
            self._offer_demo(config)
            raise
        finally:
            self._backfilling.discard(name)
        self._rounds[name] += 1
        if self._rounds[name] == 1:  # the last leader may have died between the events and their checkpoints
            advance_forward_variables(service, config)
        check_thresholds(service, config)
        if self._rounds[name] % POLLS_PER_RECONCILIATION == 0:
            sync.reconcile_recent()
        if self._rounds[name] % POLLS_PER_SWEEP == 0:
            sync.reconcile_next_year()

    def _on_backfill(self, name: str, what: str, done: int, total: int) -> None:
        if self._stop.is_set() or not self.leading:
            raise QuakecastError("The scheduler is stopping.")
        self._backfilling.add(name)

    def _offer_demo(self, failed: RegionConfig) -> None:
        """Start the demo when an event service is out of reach and no region has anything stored."""
        service, demo = self.service, self.service.regions[DEMO]
        empty = not any(
            service.snapshot(config).catalog_revision for config in service.config.regions.values()
        )
        if empty and service.snapshot(demo).stamp == 0 and not self._stop.is_set():
            log.warning("%s has no data, so the simulated region `%s` is served meanwhile", failed.name, DEMO)
            with service.write(demo):
                pass  # taking its lock creates the region
            self._sync_soon(DEMO)
