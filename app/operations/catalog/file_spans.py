"""The periods and magnitudes that catalogue files cover, and warnings about what they leave out."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.seismicity import file_coverage
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.history import History
from app.seismicity.region import Region
from app.seismicity.times import iso, to_days

_FEW_EVENTS = 20


@dataclass(frozen=True)
class Completeness:
    """What the user vouches for, in place of what the files suggest."""

    start: datetime | None = None
    through: datetime | None = None
    min_magnitude: float | None = None
    covers: bool = True
    """False for a selection of events, which says nothing about the others."""


def covered_by(catalog: Catalog, stated: Completeness, known: History) -> tuple[list[Span], list[str]]:
    """What the events of one import add to the coverage of the history that was `known` before it."""
    if not stated.covers:
        return [], []
    region = known.region
    local = catalog[region.surrounds(catalog.latitude, catalog.longitude)]
    if not len(local):
        return _quiet(stated, known, from_elsewhere=len(catalog) > 0)
    if stated.min_magnitude is None:
        least = file_coverage.smallest_magnitude(
            local.magnitude, region.catalog_min_magnitude, region.min_magnitude
        )
    else:
        least = max(stated.min_magnitude, region.catalog_min_magnitude)

    first, last = catalog.time_days[[0, -1]].tolist()
    start, end = (
        to_days(stated.start) if stated.start else first,
        to_days(stated.through) if stated.through else last,
    )
    if start > end:
        return [], ["The stated times leave no period that the events cover."]
    holes: list[Interval] = []
    warnings = []
    for silence in file_coverage.silences(local.time_days, start, end):
        if (stated.start and stated.through) or silence[1] > last or silence[0] < first:
            warnings.append(f"No events from {_period(*silence)}; as stated, that counts as quiet.")
        else:
            holes.append(silence)
            warnings.append(f"No events from {_period(*silence)}; that counts as unobserved, not quiet.")

    spans = []
    for level in sorted({least, max(least, region.min_magnitude)}):
        short = (
            []
            if stated.min_magnitude is not None
            else file_coverage.lacking(local.time_days, local.magnitude, level)
        )
        warnings += [
            f"No events near M{level:g} from {_period(max(a, start), min(b, end))}; that is not covered."
            for a, b in short
        ]
        before, after = _neighbours(known.coverage, level, start, end)
        joined = [
            edge if given or other is None or not _is_ordinary(known, local, level, edge, other) else other
            for edge, other, given in ((start, before, stated.start), (end, after, stated.through))
        ]
        spans += file_coverage.spans_between(joined[0], joined[1], holes + short, level)
        if level == region.min_magnitude and before is not None and joined[0] > before:
            warnings.append(f"From {_period(before, start)} stays unobserved; if it was quiet, pass --since.")
    return spans, warnings + _doubts(local, region, least, stated, (start, end))


def _quiet(stated: Completeness, known: History, from_elsewhere: bool) -> tuple[list[Span], list[str]]:
    """With no event in the region, only the stated times can cover anything."""
    region, spans = known.region, known.coverage.spans
    newest = max(spans, key=lambda span: (span.end_days, -span.min_magnitude), default=None)
    if stated.through and (stated.start or newest):
        inherited = Span(0, 0, region.min_magnitude) if newest is None else newest
        start, end = to_days(stated.start) if stated.start else inherited.end_days, to_days(stated.through)
        level = inherited.min_magnitude if stated.min_magnitude is None else stated.min_magnitude
        span = Span(min(start, end), end, max(level, region.catalog_min_magnitude))
        if start < end and _is_ordinary(known, Catalog.empty(), span.min_magnitude, start, end):
            return [span], []
        if start < end and (stated.start or not from_elsewhere):
            return [span], [f"No events from {_period(start, end)}; as stated, that counts as quiet."]
    return [], [
        "No earthquake lies in the region, so nothing is covered. For a quiet period, pass --since "
        "and --through."
    ]


def _neighbours(known: Coverage, level: float, start: float, end: float) -> tuple[float | None, float | None]:
    """Where the known coverage stops before `start` and resumes after `end`; None where there is no gap."""
    intervals = known.intervals(level)
    before = max((last for first, last in intervals if first <= start), default=start)
    after = min((first for first, last in intervals if last >= end), default=end)
    return before if before < start else None, after if after > end else None


def _is_ordinary(known: History, local: Catalog, level: float, one_days: float, other_days: float) -> bool:
    """Whether a gap between two imports is no longer than gaps between events often are."""
    times = np.sort(np.concatenate([events.above(level).time_days for events in (known.catalog, local)]))
    longest = file_coverage.longest_silence_days(
        file_coverage.active_days(times), (one_days + other_days) / 2
    )
    return longest is not None and abs(other_days - one_days) <= longest / 4


def _doubts(
    local: Catalog, region: Region, least: float, stated: Completeness, period: Interval
) -> list[str]:
    if least > region.min_magnitude:
        return [
            f"The smallest magnitude is {least:g} and the region is forecast from "
            f"{region.min_magnitude:g}, so the "
            "events are stored but their period is not covered. If nothing is missing, pass --min-magnitude."
        ]
    if len(local) < _FEW_EVENTS and stated.min_magnitude is None and period[1] - period[0] > 30:
        return [
            f"{len(local)} events cannot show that none is missing; they are taken as whole from M{least:g}."
        ]
    grid, longitude = region.grid, region.grid.unwrap(local.longitude)
    spanned = (grid.centre_latitude >= local.latitude.min()) & (grid.centre_latitude <= local.latitude.max())
    spanned &= (grid.centre_longitude >= longitude.min()) & (grid.centre_longitude <= longitude.max())
    if len(local) < 5 * _FEW_EVENTS or spanned.mean() > 0.7:
        return []
    return [
        f"The events span only {spanned.mean():.0%} of the region, and the rest counts as quiet for their "
        "period. A local catalogue belongs in a region of its own, or needs --no-coverage."
    ]


def _period(start_days: float, end_days: float) -> str:
    return f"{iso(start_days)[:10]} to {iso(end_days)[:10]}"
