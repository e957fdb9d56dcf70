"""An advisory without a region: from a catalogue file, or straight from an event service."""

from contextlib import closing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from app.errors import InvalidInput, StoreUnavailable, UnknownName
from app.models.reasenberg_jones.regimes import DEFAULT_REGIME
from app.models.sequence_selection import HISTORY_DAYS, surroundings_of
from app.operations.advisories.answers import Advisory
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import (
    Adviser,
    Evidence,
    check_after,
    generic_adviser,
)
from app.operations.advisories.file_reach import coverage_of, extent_of
from app.operations.advisories.regional import get_advisory, stored_event
from app.operations.catalog.selection import distinct, given_id, unusable
from app.operations.service import Service
from app.operations.status import check_not_future
from app.seismicity.advisory_times import provisional_days
from app.seismicity.aftershock_zone import box_around
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.event import Event
from app.seismicity.times import DAYS_PER_YEAR, from_days, to_days
from app.sources.fdsn import FdsnService
from app.sources.files import NO_OPTIONS, ReadOptions, read_file
from app.sources.service import EventSource

_FETCHED = ((2.95, 2 * DAYS_PER_YEAR), (4.45, HISTORY_DAYS))
"""Magnitudes, and how far before the mainshock each is asked for."""


def find_advisory(
    service: Service,
    event_id: str,
    at: datetime | None = None,
    file: Path | None = None,
    region: str | None = None,
    model: str | None = None,
    radius_km: float | None = None,
    regime: str | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Advisory:
    """From the database if it has the event, else from the file, else from the event service."""
    if at:
        check_not_future(service, at)
    chosen = service.region(region) if region else None
    configs = [chosen] if chosen else list(service.config.regions.values())
    regime = regime or (chosen.aftershock_regime if chosen else None)
    holder = None
    with suppress(StoreUnavailable):  # the file and the service need no database
        finest_first = sorted(configs, key=lambda config: config.region.catalog_min_magnitude)
        holder = next((config for config in finest_first if stored_event(service, config, event_id)), None)
    if holder:
        return get_advisory(service, holder, event_id, at, model, radius_km, regime=regime)

    adviser, now_days = generic_adviser(model, regime or DEFAULT_REGIME), service.now_days()
    at_days = to_days(at) if at else round(now_days * 86_400) / 86_400
    if file:
        return advisory_from_file(file, event_id, at_days, adviser, radius_km, options)
    url = (chosen.fdsn_url if chosen else None) or service.settings.fdsn_url
    dialect, timeout = chosen.fdsn_dialect if chosen else "auto", service.settings.fdsn_timeout_seconds
    backoff = min(1.0, service.settings.poll_seconds / 4)
    with closing(FdsnService(url, dialect, timeout_seconds=timeout, backoff_seconds=backoff)) as source:
        evidence, shock = _fetch(source, event_id, at_days, now_days, radius_km)
    return compose(evidence, evidence.sequence(shock, radius_km), adviser)


def advisory_from_file(
    path: Path,
    event_id: str,
    at_days: float,
    adviser: Adviser,
    radius_km: float | None = None,
    options: ReadOptions = NO_OPTIONS,
) -> Advisory:
    """The file is taken as settled."""
    file = read_file(path, options)
    reports = [each if each.id else replace(each, id=given_id(each)) for each in distinct(file.events)]
    catalog = Catalog.from_events(reports)
    if (event := next((each for each in reports if event_id in each.ids), None)) is None:
        raise UnknownName(f"event in {path.name}", event_id, catalog.ids[catalog.magnitude.argsort()[:-4:-1]])
    shock = _mainshock(event, event_id, at_days)
    known, coverage = catalog[catalog.time_days <= at_days], coverage_of(catalog, shock).until(at_days)
    evidence = Evidence(
        known, coverage, at_days, warnings=tuple(file.notes), collects=extent_of(catalog, shock)
    )
    return compose(evidence, evidence.sequence(shock, radius_km), adviser)


def _fetch(
    source: EventSource, event_id: str, at_days: float, now_days: float, radius_km: float | None
) -> tuple[Evidence, Catalog]:
    """The earthquake's surroundings. The service gives today's versions, whatever `at_days` is."""
    if (event := source.lookup(event_id)) is None:
        raise InvalidInput(
            f"Unknown event {event_id[:80]!r}: neither the database nor the event service has it."
        )
    event = event if event.id else replace(event, id=event_id)
    shock = _mainshock(event, event_id, at_days)
    origin, box = float(shock.time_days[0]), box_around(surroundings_of(shock, radius_km))
    reports: list[Event] = []
    spans, end_days = [], at_days + 1 / 86_400
    for magnitude, days in _FETCHED:
        reports += source.events(box, from_days(origin - days), from_days(end_days), magnitude)
        spans.append(Span(origin - days, at_days, magnitude))
        end_days = origin - days
    others = (each for each in distinct(reports) if not set(each.ids) & set(event.ids))
    catalog = Catalog.from_events([event, *others])
    known = catalog[catalog.time_days <= at_days]
    return Evidence(known, Coverage(tuple(spans)), at_days, provisional_days(at_days, now_days)), shock


def _mainshock(event: Event, event_id: str, at_days: float) -> Catalog:
    if why := unusable(event) or (event.magnitude is None and "no magnitude yet"):
        raise InvalidInput(f"The event {event_id[:80]} has no advisory: {why}.")
    shock = Catalog.from_events([event])
    check_after(event_id, float(shock.time_days[0]), at_days)
    return shock
