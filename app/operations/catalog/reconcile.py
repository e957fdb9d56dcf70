"""Find the changes that a service does not announce, and confirm each removal before making it."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from app.config.regions import RegionConfig
from app.errors import SourceFailed
from app.operations.catalog.association import ASSOCIATED, near
from app.operations.catalog.ingest import Tally, in_catalog, record
from app.operations.service import Service
from app.seismicity.event import UNNAMED, Event
from app.seismicity.times import from_days, to_microseconds
from app.sources.service import EventSource
from app.store import events
from app.store.events import Revision

log = logging.getLogger(__name__)

MAX_LOOKUPS = 50
_MAX_FAILED_LOOKUPS = 3
MAX_UNKNOWN = 5
"""More events than this, missing from a window and unknown by id, mean that the service is at fault."""


def reconcile(
    service: Service, config: RegionConfig, source: EventSource, start: datetime, end: datetime, tally: Tally
) -> None:
    """Fetch a whole window again, and ask by id about each stored event that it lacks."""
    region = config.region
    listed = source.events(region.bounds, start, end, region.catalog_min_magnitude)
    names = {name for report in listed for name in report.ids}
    with service.read() as connection:
        stored = events.between(connection, config.name, to_microseconds(start), to_microseconds(end))
    missing = [row for row in in_catalog(region, stored) if _can_look_up(row) and row.event_id not in names]
    missing.sort(key=lambda row: (not row.from_service, -row.magnitude))

    found: list[Event] = []
    unknown: list[Revision] = []
    for row, answer in _look_up(source, missing[:MAX_LOOKUPS]):
        if answer is not None:
            found.append(answer)
        elif len(unknown := [*unknown, row]) > MAX_UNKNOWN:
            break
    # Some agencies just forget a deleted event. A file's event may never have been theirs.
    forgotten = [row.event_id for row in unknown if row.from_service]
    if len(forgotten) > min(MAX_UNKNOWN, len(listed)):
        log.warning("%s: the service lacks %d stored events; they are kept", config.name, len(missing))
        forgotten = []
    reports = [
        *listed,
        *found,
        *(Event(None, None, None, None, None, name, deleted=True) for name in forgotten),
    ]
    watched_since = from_days(service.snapshot(config).document("sync").get("since_days", service.now_days()))

    def is_news(report: Event) -> bool:
        """What the service had before polling began was only missing from a file, and is backfill."""
        return (report.updated or report.time or watched_since) >= watched_since

    with service.write(config) as connection:
        record(connection, config, reports, service.clock(), tally, from_service=True, is_news=is_news)


def confirm_deletions(
    service: Service,
    config: RegionConfig,
    source: EventSource,
    notices: Sequence[Event],
    live: Sequence[Event],
) -> list[Event]:
    """The notices to act on. One without an id is often a live event's twin, so it is checked by lookup."""
    confirmed = [notice for notice in notices if notice.ids]
    nameless = [notice for notice in notices if not notice.ids and notice.time]
    if not nameless:
        return confirmed
    with service.read() as connection:
        nearby = near(connection, config.name, nameless)
    alive = {name for report in live for name in report.ids}
    for notice, rows in zip(nameless, nearby, strict=True):
        suspects = [row for row in rows if _can_look_up(row) and ASSOCIATED.holds(notice, row)]
        answers = list(_look_up(source, [row for row in suspects if row.event_id not in alive]))
        confirmed += [answer for _, answer in answers if answer and answer.deleted]
        if len(answers) == len(suspects) and not any(answer for _, answer in answers):
            confirmed.append(notice)  # nothing could be asked by id: only an identical event will match
    return confirmed


def _look_up(source: EventSource, rows: Sequence[Revision]) -> Iterator[tuple[Revision, Event | None]]:
    """An event that cannot be looked up is left as it is, and must not stand in the way of the others."""
    failures = 0
    for row in rows:
        try:
            answer = source.lookup(row.event_id)
        except SourceFailed as error:
            log.warning("%s could not be looked up. %s", row.event_id, error)
            if (failures := failures + 1) == _MAX_FAILED_LOOKUPS:
                return
        else:
            yield row, answer and _also_known_as(answer, row.event_id)


def _can_look_up(row: Revision) -> bool:
    return row.removed is None and not row.event_id.startswith(UNNAMED)


def _also_known_as(answer: Event, name: str) -> Event:
    """A lookup may answer under another id, or none, without listing the one that was asked for."""
    if name in answer.ids:
        return answer
    return replace(answer, aliases=(*answer.aliases, name)) if answer.id else replace(answer, id=name)
