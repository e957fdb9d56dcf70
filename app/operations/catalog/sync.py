"""`sync`: fill the holes in a region's coverage from its event service, and poll it for news."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

import numpy as np

from app.config.regions import RegionConfig
from app.errors import SourceFailed, StoreUnavailable
from app.operations.catalog.ingest import Tally, record
from app.operations.catalog.reconcile import confirm_deletions, reconcile
from app.operations.forward_variables import advance_forward_variables
from app.operations.service import Progress, Service, no_progress
from app.seismicity.coverage import Interval, Span
from app.seismicity.event import Event
from app.seismicity.times import from_days, iso, to_days
from app.sources.demo import DemoSource
from app.sources.fdsn import FdsnService
from app.sources.service import EventSource
from app.store import coverage, documents

log = logging.getLogger(__name__)

WINDOW_DAYS = 365.0
"""The most that one backfill transaction or one reconciliation asks for."""
RECENT_DAYS = 30.0
POLL_REACH_DAYS = 1 / 24
"""Polls overlap by this much, since an update is stamped before it can be found. A longer lapse is a hole."""
_PROMPT_DAYS = 5 / 1440
UNTRACKED_DAYS = 2.0
"""What a poll asks for again where the service cannot list what has changed."""


def open_source(service: Service, config: RegionConfig, stop: threading.Event | None = None) -> EventSource:
    if config.simulated:
        return DemoSource()
    url, timeout = config.fdsn_url or service.settings.fdsn_url, service.settings.fdsn_timeout_seconds
    backoff = min(1.0, service.settings.poll_seconds / 4)
    return FdsnService(url, config.fdsn_dialect, timeout_seconds=timeout, backoff_seconds=backoff, stop=stop)


@dataclass
class Sync:
    """Each request's events and coverage are one transaction, so a failure moves nothing."""

    service: Service
    config: RegionConfig
    source: EventSource
    progress: Progress = no_progress
    send_alerts: Callable[[], None] = lambda: None
    """Called when a poll has succeeded although `run` is about to fail."""
    tally: Tally = field(default_factory=Tally)
    """Of the latest `run` and what followed it."""
    _greeted: bool = False

    def run(self) -> None:
        """Backfill, newest window first, with polls in between and one at the end."""
        self.tally = Tally()
        with self._reporting():
            windows, polled = self._missing(), time.monotonic()
            for done, window in enumerate(windows):
                self.progress(f"Backfilling {self.config.name}", done, len(windows))
                try:
                    self._backfill(window, done + 1, len(windows))
                except SourceFailed:
                    with suppress(SourceFailed):  # trouble with the past must not hold up the present
                        self._poll(settles=False)
                        self.send_alerts()
                    raise
                if time.monotonic() - polled >= self.service.settings.poll_seconds:
                    self._poll(settles=False)
                    polled = time.monotonic()
            if windows:
                self.progress(f"Backfilling {self.config.name}", len(windows), len(windows))
            self._poll(settles=True)
        if windows or self.tally.changed:
            advance_forward_variables(self.service, self.config)

    def reconcile(self, start_days: float, end_days: float) -> None:
        """Compare the covered parts of a period with the service, to find what changed without notice."""
        covered = self.service.snapshot(self.config).history.coverage
        windows = _cut(covered.intervals(self.config.region.catalog_min_magnitude, start_days, end_days))
        for done, (start, end) in enumerate(windows):
            if len(windows) > 2:
                self.progress(f"Reconciling {self.config.name}", done + 1, len(windows))
            reconcile(self.service, self.config, self.source, from_days(start), from_days(end), self.tally)
        if self.tally.changed:
            advance_forward_variables(self.service, self.config)

    def reconcile_recent(self) -> None:
        self.reconcile(self.service.now_days() - RECENT_DAYS, math.inf)

    def reconcile_next_year(self) -> None:
        """One more step back through the history, which starts again from the present when it is through."""
        end = self.service.snapshot(self.config).document("sync").get("swept_to_days", -math.inf)
        if end <= self.config.history_start_days:
            end = self.service.now_days() - RECENT_DAYS
        with self.service.write(self.config) as connection:
            documents.change(connection, self.config.name, "sync", {"swept_to_days": end - WINDOW_DAYS})
        self.reconcile(end - WINDOW_DAYS, end)

    def _missing(self) -> list[Interval]:
        config, now = self.config, self.service.now_days()
        covered, magnitude = (
            self.service.snapshot(config).history.coverage,
            config.region.catalog_min_magnitude,
        )
        through = covered.through_days(magnitude)
        polling = through is not None and now - through <= POLL_REACH_DAYS
        return _cut(
            covered.holes(magnitude, config.history_start_days, through if through and polling else now)
        )

    def _backfill(self, window: Interval, done: int, total: int) -> None:
        service, config, asked = self.service, self.config, self.service.now_days()
        magnitude = config.region.catalog_min_magnitude
        reports = self.source.events(
            config.region.bounds, from_days(window[0]), from_days(window[1]), magnitude
        )
        with service.write(config) as connection:
            record(connection, config, reports, service.clock(), self.tally, from_service=True)
            coverage.extend(connection, config.name, config.footprint, Span(*window, magnitude), asked)
            state = {"cursor_days": asked, "since_days": asked} | documents.get(
                connection, config.name, "sync"
            )
            news = {"backfill": {"done": done, "total": total} if done < total else None, "error": None}
            documents.change(connection, config.name, "sync", state | news)
        log.info("%s: backfilled %d of %d windows, back to %s", config.name, done, total, iso(window[0])[:10])

    def _poll(self, settles: bool) -> None:
        """`settles` says that nothing else is amiss, so that success clears the region's error."""
        service, config, now = self.service, self.config, self.service.clock()
        snapshot, magnitude, now_days = (
            service.snapshot(config),
            config.region.catalog_min_magnitude,
            to_days(now),
        )
        covered = snapshot.history.coverage
        through = covered.through_days(magnitude)
        if (
            through is None
            or now_days - through > WINDOW_DAYS
            or (not settles and now_days - through > POLL_REACH_DAYS)
        ):
            return
        if not self._greeted:  # a small request shows an unknown service's dialect before a wide one is made
            self.source.events(config.region.bounds, from_days(now_days - POLL_REACH_DAYS), now, magnitude)
            self._greeted = True
        since = from_days(
            min(snapshot.document("sync").get("cursor_days", through), through) - POLL_REACH_DAYS
        )
        start = (
            config.history_start_days
            if self.source.tracks_updates
            else min(through, now_days - UNTRACKED_DAYS)
        )
        search = config.region.bounds, from_days(start), now, magnitude, since
        reports = self.source.events(*search)
        reports += confirm_deletions(service, config, self.source, self.source.deletions(*search), reports)

        def is_news(report: Event) -> bool:
            """What happened in a hole or during a lapse in the polling is backfill."""
            days = to_days(report.time or now)
            if days >= through:
                return now_days - through <= 3 * service.settings.poll_seconds / 86_400 + _PROMPT_DAYS
            return bool(covered.interval_of(magnitude, np.array([days]))[0] >= 0)

        with service.write(config) as connection:
            record(
                connection, config, reports, service.clock(), self.tally, from_service=True, is_news=is_news
            )
            span = Span(min(through, now_days), now_days, magnitude)
            coverage.extend(connection, config.name, config.footprint, span, now_days)
            state = {"since_days": now_days, "polls": 0} | documents.get(connection, config.name, "sync")
            state |= {"cursor_days": now_days, "polls": state["polls"] + 1}
            calm = {"error": None, "backfill": None} if settles else {}
            documents.change(connection, config.name, "sync", state | calm)

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Leave the reason for a failure where the routes will show it."""
        service, name = self.service, self.config.name
        try:
            yield
        except (SourceFailed, StoreUnavailable) as error:
            service.unsaved_errors[name] = str(error)
            with suppress(StoreUnavailable):
                with service.write(self.config) as connection:
                    failures = documents.get(connection, name, "sync").get("failures", 0) + 1
                    documents.change(connection, name, "sync", {"error": str(error), "failures": failures})
                del service.unsaved_errors[name]
            raise
        service.unsaved_errors.pop(name, None)


def _cut(intervals: list[Interval]) -> list[Interval]:
    """Windows of a year at most, newest first."""
    windows = []
    for start, end in reversed(intervals):
        while end > start:
            windows.append((max(start, end - WINDOW_DAYS), end))
            end = windows[-1][0]
    return windows
