"""One poll of an event service: first the recent events, then deletions and revisions of older ones."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

from app.config.regions import RegionConfig
from app.errors import SourceFailed
from app.operations.catalog.ingest import Tally, record
from app.operations.catalog.reconcile import confirm_deletions
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.seismicity.claims import COVERING, Claim, claimed
from app.seismicity.coverage import Coverage, Span
from app.seismicity.event import Event
from app.seismicity.times import from_days, to_days
from app.sources.service import EventSource
from app.store import coverage, documents

log = logging.getLogger(__name__)

RECENT_DAYS = 30.0
POLL_REACH_DAYS = 1 / 24
"""Polls overlap by this much, since an update is stamped before it can be found. A longer lapse is a hole."""
UNTRACKED_DAYS = 2.0
"""The least that a poll asks for again where the service cannot list what has changed."""
_PROMPT_DAYS = 5 / 1440
_LATE_REPORT_DAYS = 7.0


def asked(snapshot: Snapshot) -> Coverage:
    """The periods that need no backfill, whether or not what came for them is believed."""
    return claimed(snapshot.review.claims, (*COVERING, "unconfirmed"))


@dataclass(frozen=True)
class Poll:
    service: Service
    snapshot: Snapshot
    source: EventSource
    tally: Tally
    through_days: float
    """Where the last poll or backfill ended."""
    now: datetime

    def run(self, news: dict[str, Any]) -> None:
        """`news` goes into the region's state with the recent events. Nothing that follows can lose those."""
        config, now_days, state = self._config, to_days(self.now), self.snapshot.document("sync")
        cursor = min(state.get("cursor_days", self.through_days), self.through_days)
        start, lagging = self._start_days(), self._lagging()
        recent = self._events(from_days(start), self.now, None if lagging else _overlapping(cursor))
        changes_cursor = min(state.get("changes_cursor_days", cursor), cursor)
        with self.service.write(config) as connection:
            record(connection, config, recent, self.service.clock(), self.tally, True, self._is_news)
            span = Span(min(self.through_days, now_days), now_days, config.region.catalog_min_magnitude)
            claim = Claim(span, "service", self.source.name, recorded_days=now_days)
            coverage.add(connection, config.name, config.footprint, claim)
            state = {"since_days": now_days, "polls": 0} | documents.get(connection, config.name, "sync")
            state |= {"cursor_days": now_days, "polls": state["polls"] + 1}
            state["changes_cursor_days"] = changes_cursor if self.source.tracks_updates else None
            documents.change(connection, config.name, "sync", state | news)
        if self.source.tracks_updates:
            self._follow_changes(from_days(start), recent, _overlapping(changes_cursor))

    def _follow_changes(self, start: datetime, recent: list[Event], since: datetime) -> None:
        """After a failure the cursor of these searches stays, so the next poll makes up for it."""
        reports: list[Event] = []
        state: dict[str, Any] = {"changes_cursor_days": None, "changes_error": None}
        for search in (self._older_changes(start, since), self._deletions(start, self.now, since, recent)):
            try:
                for report in search:
                    reports.append(report)
            except SourceFailed as error:
                log.warning("%s: deletions and older revisions must wait. %s", self._config.name, error)
                state = {"changes_error": str(error)}
        with self.service.write(self._config) as connection:
            record(connection, self._config, reports, self.service.clock(), self.tally, True, self._is_news)
            documents.change(connection, self._config.name, "sync", state)

    def _older_changes(self, end: datetime, since: datetime) -> Iterator[Event]:
        region, start = self._config.region, from_days(self._config.history_start_days)
        for period in self.source.changed_periods(region.bounds, start, end, self._magnitude, since):
            yield from (live := self._events(*period, since))
            yield from self._deletions(*period, since, live)

    def _events(self, start: datetime, end: datetime, since: datetime | None) -> list[Event]:
        return self.source.events(self._config.region.bounds, start, end, self._magnitude, since)

    def _deletions(
        self, start: datetime, end: datetime, since: datetime, live: list[Event]
    ) -> Iterator[Event]:
        notices = self.source.deletions(self._config.region.bounds, start, end, self._magnitude, since)
        yield from confirm_deletions(self.service, self._config, self.source, notices, live)

    def _start_days(self) -> float:
        """A catalogue that lags goes on from its last event, however long ago that was."""
        reach = RECENT_DAYS if self.source.tracks_updates else UNTRACKED_DAYS
        starts = [self.through_days, to_days(self.now) - reach]
        if self._lagging() or not self.source.tracks_updates:
            starts += self.snapshot.history.catalog.time_days[-1:].tolist()
        return max(min(starts), self._config.history_start_days)

    def _lagging(self) -> bool:
        findings = self.snapshot.review.findings
        return any(each.kind == "silence" and each.end_days >= self.through_days for each in findings)

    def _is_news(self, report: Event) -> bool:
        """What happened in a hole, in a silence or during a lapse in the polling is backfill."""
        days, now_days = to_days(report.time or self.now), to_days(self.now)
        if days >= self.through_days:
            prompt = 3 * self.service.settings.poll_seconds / 86_400 + _PROMPT_DAYS
            return now_days - self.through_days <= prompt
        late = now_days - days < _LATE_REPORT_DAYS
        covered = asked(self.snapshot) if late else self.snapshot.history.coverage
        return bool(covered.interval_of(self._magnitude, np.array([days]))[0] >= 0)

    @property
    def _config(self) -> RegionConfig:
        return self.snapshot.config

    @property
    def _magnitude(self) -> float:
        return self._config.region.catalog_min_magnitude


def _overlapping(cursor_days: float) -> datetime:
    return from_days(cursor_days - POLL_REACH_DAYS)
