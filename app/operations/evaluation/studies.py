"""`hotspots` and `window`: the studies of Holliday et al. and Omi et al. on the stored catalogue."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.exports.hotspots import HotspotFormat, write_hotspots
from app.models.recent_rate.study import WindowStudy, window_study
from app.operations.answers import Answer
from app.operations.service import Service
from app.operations.status import covered_through, doubts, is_stale
from app.scoring.hotspot_results import HotspotMethod, HotspotStudy
from app.scoring.hotspots import hotspot_study
from app.seismicity.history import History
from app.seismicity.times import DAYS_PER_YEAR, iso, to_days

CHANGE_YEARS = 11
"""From t1 to t2 by default, as in the paper."""


@dataclass(frozen=True)
class StudyHeader(Answer):
    """The catalogue that a study was made from."""

    region: str
    catalog_through: str
    simulated: bool
    stale: bool


@dataclass(frozen=True)
class HotspotAnswer(HotspotStudy, StudyHeader):
    """A hotspot map, and its verification if one was asked for."""


@dataclass(frozen=True)
class WindowAnswer(WindowStudy, StudyHeader):
    """The information that each window of recent activity carries."""


@dataclass(frozen=True)
class HotspotRequest:
    """Left out, t2 is the catalogue's end, t0 its start, and the magnitude 3 or the least that it covers."""

    method: HotspotMethod = "pi"
    t0: datetime | None = None
    t1: datetime | None = None
    t2: datetime | None = None
    min_magnitude: float | None = None
    verify_until: datetime | None = None
    target_magnitude: float | None = None
    hotspot_count: int | None = None


def hotspots(service: Service, config: RegionConfig, request: HotspotRequest) -> HotspotAnswer:
    """The hotspot study of Holliday et al. (2005), with defaults taken from the catalogue's coverage."""
    history, through = _history(service, config)
    covered, magnitude = history.coverage, request.min_magnitude
    if magnitude is None:
        longest = max(covered.spans, key=lambda span: span.end_days - span.start_days)
        magnitude = max(3.0, longest.min_magnitude, config.region.catalog_min_magnitude)
    intervals = covered.intervals(magnitude) or [(through, through)]
    t2 = to_days(request.t2) if request.t2 else math.floor(intervals[-1][1])
    t0 = (
        to_days(request.t0)
        if request.t0
        else math.ceil(next((a for a, b in intervals if b >= t2), intervals[0][0]))
    )
    t1 = (
        to_days(request.t1)
        if request.t1
        else math.floor(max(t2 - CHANGE_YEARS * DAYS_PER_YEAR, (t0 + t2) / 2))
    )
    until = to_days(request.verify_until) if request.verify_until else None
    study = hotspot_study(
        history, request.method, t0, t1, t2, magnitude, until, request.target_magnitude, request.hotspot_count
    )
    study = replace(study, warnings=(*study.warnings, *doubts(service.snapshot(config), until or t2, t0)))
    return HotspotAnswer(
        **_header(config, through, t2 if request.t2 else service.minute_days()), **vars(study)
    )


def write_hotspot_map(config: RegionConfig, answer: HotspotAnswer, format: HotspotFormat) -> bytes:
    """The study's map as the contents of a file."""
    header = {name: getattr(answer, name) for name in StudyHeader.__dataclass_fields__}
    header |= {"title": config.title} if format == "png" else {}
    return write_hotspots(answer, header, format, grid=config.region.grid)


def best_window(
    service: Service,
    config: RegionConfig,
    min_magnitude: float | None = None,
    start: datetime | None = None,
    end: datetime | None = None,
) -> WindowAnswer:
    """The window, in hours, whose count of events tells most about the next gap (Omi et al.)."""
    history, through = _history(service, config)
    if start and end and start >= end:
        raise InvalidInput("`start` must lie before `end`.")
    magnitude = config.region.min_magnitude if min_magnitude is None else min_magnitude
    first, last = to_days(start) if start else -math.inf, to_days(end) if end else math.inf
    study = window_study(history, magnitude, first, last)
    study = replace(study, warnings=(*study.warnings, *doubts(service.snapshot(config), last, first)))
    return WindowAnswer(
        **_header(config, through, to_days(end) if end else service.minute_days()), **vars(study)
    )


def _history(service: Service, config: RegionConfig) -> tuple[History, float]:
    snapshot = service.snapshot(config)
    return snapshot.history, covered_through(service, snapshot)


def _header(config: RegionConfig, through_days: float, at_days: float) -> dict[str, Any]:
    return vars(
        StudyHeader(config.name, iso(through_days), config.simulated, is_stale(at_days, through_days))
    )
