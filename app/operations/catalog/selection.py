"""Which reports belong in a region's catalogue, and why the others do not."""

import hashlib
from collections.abc import Sequence
from datetime import datetime
from typing import TYPE_CHECKING

import numpy as np

from app.seismicity.catalog import reaches
from app.seismicity.event import UNNAMED, Event
from app.seismicity.event_types import EARTHQUAKES, EventTypes, family_of
from app.seismicity.times import EPOCH

if TYPE_CHECKING:
    from app.seismicity.region import Region


def exclusions(region: "Region", reports: Sequence[Event], now: datetime) -> list[str | None]:
    """Why each report does not belong in the region's catalogue; None if it does."""
    latitude, longitude, depth_km, magnitude = (
        np.array([getattr(report, name) for report in reports], dtype=np.float64)
        for name in ("latitude", "longitude", "depth_km", "magnitude")
    )
    tests = {
        "outside the region": ~region.surrounds(np.nan_to_num(latitude), np.nan_to_num(longitude)),
        f"below M{region.catalog_min_magnitude:g}": ~reaches(magnitude, region.catalog_min_magnitude),
        "too deep": region.too_deep(depth_km),
    }
    reasons = (*tests, None)
    first_failed = np.argmax([*tests.values(), np.ones(len(reports), dtype=bool)], axis=0).tolist()
    return [
        unusable(report, region.event_types) or unplaceable(report, now) or reasons[failed]
        for report, failed in zip(reports, first_failed, strict=True)
    ]


def unusable(report: Event, types: EventTypes = EARTHQUAKES) -> str | None:
    """Why a report is no earthquake that counts, wherever it lies."""
    if report.deleted:
        return "deleted"
    if report.time is None or report.latitude is None or report.longitude is None:
        return "no time or position"
    if types.counts(report.kind):
        return None
    cause = "not an earthquake" if family_of(report.kind) == "other" else "an excluded type"
    return f"{cause}: {report.kind[:40]}"


def distinct(reports: Sequence[Event]) -> list[Event]:
    """The last word on each id, and one of each set of identical reports without an id."""
    latest: dict[object, Event] = {}
    for report in reports:
        key = report.id or (
            report.time,
            report.latitude,
            report.longitude,
            report.depth_km,
            report.magnitude,
            report.deleted,
        )
        if key not in latest or (report.updated or EPOCH) >= (latest[key].updated or EPOCH):
            latest[key] = report
    # A report under an id that a later one lists as its alias is an earlier version of that one.
    renamed = {alias: report.updated or EPOCH for report in latest.values() for alias in report.aliases}
    return [r for r in latest.values() if r.id not in renamed or (r.updated or EPOCH) >= renamed[r.id]]


def unplaceable(report: Event, now: datetime) -> str | None:
    if report.time is not None and report.time > now:
        return "in the future"
    return "no magnitude" if report.magnitude is None else None


def given_id(report: Event) -> str:
    """The id of an event that came without one; the same in any database."""
    origin = f"{report.time} {report.latitude} {report.longitude} {report.depth_km} {report.magnitude}"
    return UNNAMED + hashlib.sha256(origin.encode()).hexdigest()[:14]
