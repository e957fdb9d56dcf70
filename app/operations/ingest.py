"""Record a batch of reports as one revision of a region's catalogue."""

import hashlib
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
from sqlalchemy import Connection

from app.config.regions import RegionConfig
from app.operations.matching import UNNAMED, Match, is_newer, match
from app.seismicity.catalog import reaches
from app.seismicity.event import Event
from app.seismicity.region import Region
from app.seismicity.times import EPOCH, to_microseconds
from app.store import events, regions
from app.store.events import Revision

_CACHED_US = 3_600_000_000  # for this long, an older reply from a service is taken for a cached one


@dataclass
class Tally:
    added: int = 0
    revised: int = 0
    unchanged: int = 0
    removed: int = 0
    """Stored events that were deleted, merged, or revised out of the catalogue."""
    excluded: int = 0
    exclusions: dict[str, int] = field(default_factory=dict)
    """How many were excluded for each reason."""

    @property
    def changed(self) -> bool:
        return bool(self.added or self.revised or self.removed)

    def exclude(self, reason: str, count: int = 1) -> None:
        if count:
            self.excluded += count
            self.exclusions = dict(Counter(self.exclusions) + Counter({reason: count}))


@dataclass
class Summary(Tally):
    """What an import or a sync did."""

    region: str = ""
    catalog_through: str | None = None
    skipped_rows: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def record(
    connection: Connection,
    config: RegionConfig,
    reports: Sequence[Event],
    now: datetime,
    tally: Tally,
    from_service: bool,
    is_news: Callable[[datetime], bool] = lambda time: False,
) -> None:
    """Store what has changed, and count it in `tally`. The region must be locked.

    A new event counts as known from its origin time, unless `is_news` says that it is known only from now.
    A revision always counts from now.
    """
    batch = distinct(reports)
    tally.exclude("repeated", len(reports) - len(batch))
    reasons = exclusions(config.region, batch, now)
    matches = match(connection, config.name, batch, [reason is None for reason in reasons], from_service)
    now_us, key = to_microseconds(now), events.last_key(connection, config.name)
    rows: list[Revision] = []
    names: dict[str, int] = {}
    left_out: Counter[str] = Counter()
    for n, (report, reason) in enumerate(zip(batch, reasons, strict=True)):
        found = matches.get(n)
        if found is None and reason is None:
            assert report.time is not None
            key += 1
            known_us = now_us if is_news(report.time) else to_microseconds(report.time)
            rows.append(_version(key, report.id or given_id(report), report, from_service, known_us, now_us))
            names |= dict.fromkeys((rows[-1].event_id, *report.ids), key)
            tally.added += 1
            continue
        changes = _changes(report, reason, found, from_service, now_us) if found else []
        rows += changes
        tally.removed += sum(row.removed is not None for row in changes)
        if found and not found.repeats and (changes or not found.absorbed):
            names |= dict.fromkeys(report.ids, found.stored.event_key)
        if reason is None and changes:
            tally.revised += 1
        elif reason is None:
            tally.unchanged += 1
        elif not changes:
            left_out[reason] += 1
    for reason, count in left_out.most_common():
        tally.exclude(reason, count)
    if rows:
        events.append(connection, config.name, regions.next_revision(connection, config.name), rows)
    events.name(connection, config.name, names)


def exclusions(region: Region, reports: Sequence[Event], now: datetime) -> list[str | None]:
    """Why each report does not belong in the region's catalogue; None if it does."""
    latitude, longitude, depth_km, magnitude = (
        np.array([getattr(report, name) for report in reports], dtype=np.float64)
        for name in ("latitude", "longitude", "depth_km", "magnitude")
    )
    tests = {
        "outside the region": ~region.surrounds(np.nan_to_num(latitude), np.nan_to_num(longitude)),
        "no magnitude": np.isnan(magnitude),
        f"below M{region.catalog_min_magnitude:g}": ~reaches(magnitude, region.catalog_min_magnitude),
        "too deep": region.too_deep(depth_km),
    }
    reasons = (*tests, None)
    first_failed = np.argmax([*tests.values(), np.ones(len(reports), dtype=bool)], axis=0).tolist()

    def reason(report: Event, failed: int) -> str | None:
        future = report.time is not None and report.time > now
        return unusable(report) or ("in the future" if future else reasons[failed])

    return list(map(reason, reports, first_failed))


def unusable(report: Event) -> str | None:
    """Why a report is no earthquake in any region."""
    if report.deleted:
        return "deleted"
    if report.time is None or report.latitude is None or report.longitude is None:
        return "no time or position"
    return None if report.kind == "earthquake" else f"not an earthquake: {report.kind[:40]}"


def distinct(reports: Sequence[Event]) -> list[Event]:
    """The last word on each id, and one of each set of identical reports without an id."""
    latest: dict[object, Event] = {}
    for report in reports:
        key = report.id or (report.time, report.latitude, report.longitude, report.magnitude, report.deleted)
        if key not in latest or (report.updated or EPOCH) >= (latest[key].updated or EPOCH):
            latest[key] = report
    # A report under an id that a later one lists as its alias is an earlier version of that one.
    renamed = {alias: report.updated or EPOCH for report in latest.values() for alias in report.aliases}
    return [r for r in latest.values() if r.id not in renamed or (r.updated or EPOCH) >= renamed[r.id]]


def _changes(
    report: Event, reason: str | None, found: Match, from_service: bool, now_us: int
) -> list[Revision]:
    stored = found.stored
    if found.repeats or not _supersedes(report, stored, from_service, now_us):
        return []
    stamp = {"from_service": from_service, "updated_us": _updated_us(report), "recorded_us": now_us}

    def removal(row: Revision, why: str) -> list[Revision]:
        return [] if row.removed else [row._replace(removed=why, known_us=max(now_us, row.known_us), **stamp)]  # type: ignore[arg-type]

    merged = [gone for row in found.absorbed for gone in removal(row, "merged")]
    if reason is not None:
        return removal(stored, reason) + merged
    name, known_us = report.id or stored.event_id, max(now_us, stored.known_us)
    version = _version(stored.event_key, name, report, from_service, known_us, now_us)
    return merged if version[:8] == stored[:8] else [version, *merged]


def _supersedes(report: Event, stored: Revision, from_service: bool, now_us: int) -> bool:
    """A service has the last word. A file must be newer than what it replaces, as far as can be told."""
    updated_us = _updated_us(report)
    dated = updated_us is not None and stored.updated_us is not None
    older = dated and (updated_us or 0) < (stored.updated_us or 0)
    if from_service:
        return not (older and stored.from_service and now_us - stored.recorded_us < _CACHED_US)
    if stored.from_service:
        return is_newer(report, stored)
    if stored.updated_us is not None:
        return dated and not older
    return bool(report.id) or report.deleted or stored.event_id.startswith(UNNAMED)


def _version(key: int, name: str, report: Event, from_service: bool, known_us: int, now_us: int) -> Revision:
    time, latitude, longitude, magnitude = report.time, report.latitude, report.longitude, report.magnitude
    assert time is not None
    assert latitude is not None
    assert longitude is not None
    assert magnitude is not None
    origin = to_microseconds(time), latitude, longitude, report.depth_km, magnitude
    return Revision(key, name, *origin, None, from_service, _updated_us(report), known_us, now_us)


def _updated_us(report: Event) -> int | None:
    return to_microseconds(report.updated) if report.updated else None


def given_id(report: Event) -> str:
    """The id of an event that came without one; the same in any database."""
    origin = f"{report.time} {report.latitude} {report.longitude} {report.magnitude}"
    return UNNAMED + hashlib.sha256(origin.encode()).hexdigest()[:14]
