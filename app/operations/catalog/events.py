"""The catalogue with its labels, page by page."""

import base64
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.config.regions import RegionConfig
from app.errors import InvalidInput, NotReady, UnknownName
from app.operations.answers import Answer, Earthquake, earthquakes
from app.operations.service import Service
from app.operations.status import check_not_future, doubts, is_stale, why_not_ready
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.times import iso, to_days
from app.store import events

MAX_PAGE = 20_000


@dataclass(frozen=True)
class EventPage(Answer):
    region: str
    simulated: bool
    catalog_through: str | None
    stale: bool
    foreshock_fraction: float
    """How far back, as a share of its duration, a mainshock's window reaches."""
    events: list[Earthquake]
    """Oldest first."""
    next: str | None
    """The `cursor` of the next page."""
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage of the period."""


@dataclass(frozen=True)
class RegionEarthquake(Earthquake):
    region: str
    simulated: bool


@dataclass(frozen=True)
class EventFilter:
    start: datetime | None = None
    end: datetime | None = None
    min_magnitude: float | None = None
    mainshocks: bool = False
    margin: bool = False
    """Also the events just outside the region, which decluster and trigger."""


def list_events(
    service: Service,
    config: RegionConfig,
    wanted: EventFilter,
    at: datetime | None = None,
    limit: int = 1000,
    cursor: str | None = None,
) -> EventPage:
    if not 1 <= limit <= MAX_PAGE:
        raise InvalidInput(f"`limit` must lie from 1 to {MAX_PAGE:,}.")
    if wanted.start and wanted.end and wanted.start > wanted.end:
        raise InvalidInput("`start` must not lie after `end`.")
    snapshot = service.snapshot(config)
    if not snapshot.catalog_revision and not snapshot.review.claims:
        raise NotReady(why_not_ready(service, snapshot))
    if at:
        check_not_future(service, at)
    history = service.timeline(snapshot).at(to_days(at)) if at else snapshot.history
    catalog = history.catalog
    start_days = to_days(wanted.start) if wanted.start else -np.inf
    end_days = to_days(wanted.end) if wanted.end else np.inf
    span = catalog.span(start_days, end_days)
    rows = np.arange(max(span.start, _resume(catalog, cursor) if cursor else 0), span.stop)
    if wanted.min_magnitude is not None:
        rows = rows[reaches(catalog.magnitude[rows], wanted.min_magnitude)]
    if wanted.mainshocks:
        rows = rows[history.mainshock[rows]]
    if not wanted.margin:
        rows = rows[history.cell[rows] >= 0]
    page, through = rows[:limit], history.through_days
    return EventPage(
        region=config.name,
        simulated=config.simulated,
        catalog_through=None if through is None else iso(through),
        stale=is_stale(to_days(at) if at else service.minute_days(), through),
        foreshock_fraction=config.region.foreshock_fraction,
        events=earthquakes(catalog[page], history.mainshock[page].tolist()),
        next=_cursor(catalog, int(page[-1])) if len(rows) > limit else None,
        warnings=doubts(snapshot, min(end_days, to_days(at) if at else np.inf), start_days),
    )


def find_event(service: Service, config: RegionConfig, event_id: str) -> RegionEarthquake:
    """By any id that the event has had."""
    history = service.snapshot(config).history
    with service.read() as connection:
        keys = events.keys_of(connection, config.name, [event_id] if event_id.isprintable() else [])
        found = events.as_catalog(events.with_keys(connection, config.name, list(keys.values())))
    rows = np.flatnonzero(history.catalog.ids == (found.ids[0] if len(found) else None))[:1]
    if not len(rows):
        raise UnknownName("event", event_id, history.catalog.ids[:-4:-1])
    event = earthquakes(history.catalog[rows], history.mainshock[rows].tolist())[0]
    return RegionEarthquake(**vars(event), region=config.name, simulated=config.simulated)


def _cursor(catalog: Catalog, row: int) -> str:
    """Names the last event served, so that changes to the catalogue do not shift the next page."""
    return (
        base64.urlsafe_b64encode(f"{float(catalog.time_days[row])!r} {catalog.ids[row]}".encode())
        .decode()
        .rstrip("=")
    )


def _resume(catalog: Catalog, cursor: str) -> int:
    try:
        text, name = base64.urlsafe_b64decode(cursor + "==").decode().split(" ", 1)
        time = float(text)
    except ValueError:
        raise InvalidInput("`cursor` must be the `next` of an earlier page.") from None
    tied = catalog.span(time, np.nextafter(time, np.inf))
    names = catalog.ids[tied].tolist()
    return int(tied.start + (names.index(name) + 1 if name in names else 0))
