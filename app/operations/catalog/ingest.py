"""Record a batch of reports as one revision of a region's catalogue."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import Connection

from app.config.regions import RegionConfig
from app.operations.catalog.association import Match, is_newer, match
from app.operations.catalog.cut_ids import with_settled_ids
from app.operations.catalog.selection import distinct, exclusions, given_id, unplaceable, unusable
from app.seismicity.event import UNNAMED, Event
from app.seismicity.region import Region
from app.seismicity.times import to_microseconds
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
    is_news: Callable[[Event], bool] = lambda report: False,
) -> None:
    """Store what has changed, and count it in `tally`. The region must be locked.

    A new event counts as known from its origin time, unless `is_news` says that it is known only from now.
    A revision always counts from now.
    """
    batch = distinct(with_settled_ids(connection, config.name, reports))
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
            known_us = now_us if is_news(report) else to_microseconds(report.time)
            rows.append(_version(key, report.id or given_id(report), report, from_service, known_us, now_us))
            names |= dict.fromkeys((rows[-1].event_id, *report.ids), key)
            tally.added += 1
            continue
        changes = _changes(report, found, config.region, from_service, now) if found else []
        rows += changes
        tally.removed += sum(row.removed == "merged" for row in changes)
        if found and not found.repeats and (changes or not found.absorbed):
            names |= dict.fromkeys(report.ids, found.stored.event_key)
        if reason is not None and changes and found and in_catalog(config.region, [found.stored]):
            tally.removed += 1
        elif reason is not None:
            left_out[reason] += 1
        elif changes:
            tally.revised += 1
        elif found and _origin(report) == found.stored[2:7] and not found.stored.removed:
            tally.unchanged += 1
        else:
            left_out["the stored version is preferred"] += 1
    for reason, count in left_out.most_common():
        tally.exclude(reason, count)
    if rows:
        events.append(connection, config.name, regions.next_revision(connection, config.name), rows)
    events.name(connection, config.name, names)


def in_catalog(region: Region, rows: Sequence[Revision]) -> list[Revision]:
    """The rows that are live, and within the region's present bounds and magnitudes."""
    catalog = events.as_catalog(rows)
    kept = set(catalog.ids[region.keeps(catalog)])
    return [row for row in rows if row.removed is None and row.event_id in kept]


def _changes(
    report: Event, found: Match, region: Region, from_service: bool, now: datetime
) -> list[Revision]:
    """An earthquake revised beyond the region's bounds is stored as it is, since the bounds may change."""
    stored, now_us = found.stored, to_microseconds(now)
    if found.repeats or not _supersedes(report, stored, from_service, now_us):
        return []

    def removal(row: Revision, why: str) -> list[Revision]:
        stamps = from_service, _updated_us(report), max(now_us, row.known_us), now_us
        return [] if row.removed else [Revision(*row[:7], why, *stamps)]

    merged = [gone for row in found.absorbed for gone in removal(row, "merged")]
    if reason := unusable(report, region.event_types) or unplaceable(report, now):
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
    return Revision(key, name, *_origin(report), None, from_service, _updated_us(report), known_us, now_us)


def _origin(report: Event) -> tuple[int, float, float, float | None, float]:
    assert report.time is not None
    assert report.latitude is not None
    assert report.longitude is not None
    assert report.magnitude is not None
    return to_microseconds(report.time), report.latitude, report.longitude, report.depth_km, report.magnitude


def _updated_us(report: Event) -> int | None:
    return to_microseconds(report.updated) if report.updated else None
