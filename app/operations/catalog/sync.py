"""`sync`: fill the holes in a region's coverage from its event service, and poll it for news."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from app.config.regions import RegionConfig
from app.errors import SourceFailed, StoreUnavailable
from app.operations.catalog.coverage import after_change, note_doubts
from app.operations.catalog.ingest import Tally, record
from app.operations.catalog.poll import POLL_REACH_DAYS, RECENT_DAYS, Poll, asked
from app.operations.catalog.reconcile import reconcile
from app.operations.service import Progress, Service, no_progress
from app.operations.snapshot import Snapshot
from app.seismicity.catalog import Catalog
from app.seismicity.claims import Claim, claimed
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.times import from_days, iso, to_days
from app.sources.demo import DemoSource
from app.sources.fdsn import FdsnService
from app.sources.service import EventSource
from app.store import coverage, documents

__all__ = ["RECENT_DAYS", "Sync", "open_source"]

log = logging.getLogger(__name__)

WINDOW_DAYS = 365.0
"""The most that one backfill transaction or one reconciliation asks for."""
ASK_AGAIN_DAYS = 1.0
"""How often the scheduler asks again for the periods that are silent or in doubt."""
_FEWEST_STORED = 10


def open_source(service: Service, config: RegionConfig, stop: threading.Event | None = None) -> EventSource:
    if config.simulated:
        return DemoSource()
    url, timeout = config.fdsn_url or service.settings.fdsn_url, service.settings.fdsn_timeout_seconds
    backoff = min(1.0, service.settings.poll_seconds / 4)
    return FdsnService(
        url,
        config.fdsn_dialect,
        timeout_seconds=timeout,
        backoff_seconds=backoff,
        stop=stop,
        clock=service.clock,
    )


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

    def run(self, ask_again: bool = False) -> None:
        """Backfill, newest window first, with polls in between and one at the end.

        Periods that are silent or in doubt are among the windows once a day, or with `ask_again`.
        """
        self.tally = Tally()
        with self._reporting(), self._heeding_pauses():
            windows, polled = self._windows(ask_again), time.monotonic()
            known = self.service.snapshot(self.config).history.catalog
            for done, window in enumerate(windows):
                self.progress(f"Backfilling {self.config.name}", done, len(windows))
                try:
                    self._backfill(window, known, done + 1, len(windows))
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
        (after_change if windows or self.tally.changed else note_doubts)(self.service, self.config)

    def reconcile(self, start_days: float, end_days: float) -> None:
        """Compare the covered parts of a period with the service, to find what changed without notice."""
        covered = self.service.snapshot(self.config).history.coverage
        windows = _cut(covered.intervals(self.config.region.catalog_min_magnitude, start_days, end_days))
        for done, (start, end) in enumerate(windows):
            if len(windows) > 2:
                self.progress(f"Reconciling {self.config.name}", done + 1, len(windows))
            with self._heeding_pauses():
                reconcile(
                    self.service, self.config, self.source, from_days(start), from_days(end), self.tally
                )
        if self.tally.changed:
            after_change(self.service, self.config)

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

    def _windows(self, ask_again: bool) -> list[Interval]:
        config, now, snapshot = self.config, self.service.now_days(), self.service.snapshot(self.config)
        known, magnitude = asked(snapshot), config.region.catalog_min_magnitude
        through = known.through_days(magnitude)
        end = through if through is not None and now - through <= POLL_REACH_DAYS else now
        periods = known.holes(magnitude, config.history_start_days, end)
        if ask_again or now - snapshot.document("sync").get("asked_again_days", -math.inf) >= ASK_AGAIN_DAYS:
            periods += self._open_questions(snapshot)
            if periods:
                with self.service.write(config) as connection:
                    documents.change(connection, config.name, "sync", {"asked_again_days": now})
        wanted = Coverage(tuple(Span(*period, magnitude) for period in periods))
        return _cut(wanted.intervals(magnitude, config.history_start_days, end))

    def _open_questions(self, snapshot: Snapshot) -> list[Interval]:
        """From a service that rounds, an older release lost half the lowest bin in all that it covered."""
        review = snapshot.review
        unsure = claimed(review.claims, ["unconfirmed"])
        if self.source.rounds_magnitudes:
            unsure = claimed(review.claims, ["unconfirmed", "unrecorded"])
        found = [(each.start_days, each.end_days) for each in review.findings if each.kind != "unjudged"]
        return found + unsure.intervals(math.inf)

    def _backfill(self, window: Interval, known: Catalog, done: int, total: int) -> None:
        service, config, now = self.service, self.config, self.service.now_days()
        magnitude = config.region.catalog_min_magnitude
        reports = self.source.events(
            config.region.bounds, from_days(window[0]), from_days(window[1]), magnitude
        )
        # Events that came from elsewhere would hide the service's silence, so they are counted against it.
        stored = known.between(*window).time_days.tolist()
        lacks = len(stored) >= _FEWEST_STORED and len(reports) < len(stored) / 2
        unconfirmed = [(stored[0], stored[-1])] if lacks else []
        claims = [
            Claim(Span(*each, magnitude), "unconfirmed", self.source.name, False, now) for each in unconfirmed
        ]
        parts = Span(*window, magnitude).without(unconfirmed)
        claims += [Claim(part, "service", self.source.name, False, now) for part in parts]
        with service.write(config) as connection:
            record(connection, config, reports, service.clock(), self.tally, from_service=True)
            for claim in claims:
                coverage.add(connection, config.name, config.footprint, claim)
            state = {"cursor_days": now, "since_days": now} | documents.get(connection, config.name, "sync")
            news = {"backfill": {"done": done, "total": total} if done < total else None, "error": None}
            documents.change(connection, config.name, "sync", state | news)
        log.info("%s: backfilled %d of %d windows, back to %s", config.name, done, total, iso(window[0])[:10])

    def _poll(self, settles: bool) -> None:
        """`settles` says that nothing else is amiss, so that success clears the region's error."""
        now, snapshot = self.service.clock(), self.service.snapshot(self.config)
        through = asked(snapshot).through_days(self.config.region.catalog_min_magnitude)
        if through is not None and to_days(now) - through <= (WINDOW_DAYS if settles else POLL_REACH_DAYS):
            calm = {"error": None, "backfill": None} if settles else {}
            Poll(self.service, snapshot, self.source, self.tally, through, now).run(calm)

    @contextmanager
    def _heeding_pauses(self) -> Iterator[None]:
        """A pause that the service asks for is stored, so that it binds the next process too."""
        source = self.source
        stored = self.service.snapshot(self.config).document("sync").get("pause", {}).get(source.name, 0.0)
        before = source.paused_until_days = max(source.paused_until_days, stored)
        try:
            yield
        finally:
            if source.paused_until_days > before:
                with suppress(StoreUnavailable), self.service.write(self.config) as connection:
                    pause = {source.name: source.paused_until_days}
                    documents.change(connection, self.config.name, "sync", {"pause": pause})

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
