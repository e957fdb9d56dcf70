"""The periods and magnitudes that catalogue files cover, and warnings about what they leave out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.seismicity import file_coverage, silence
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.findings import dates
from app.seismicity.history import History
from app.seismicity.region import Region
from app.seismicity.times import to_days
from app.sources.files import CatalogFile

_FEW_EVENTS = 20
_SORTED_SHARE = 0.95


@dataclass(frozen=True)
class Completeness:
    """What the user vouches for, in place of what the files suggest."""

    start: datetime | None = None
    through: datetime | None = None
    min_magnitude: float | None = None
    covers: bool = True
    """False for a selection of events, which says nothing about the others."""
    whole_region: bool = False


def skipped_events(file: CatalogFile) -> list[Span]:
    """For each skipped row, the period in which it lies and its magnitude, which is infinite if unknown.

    A row without a time lies between its neighbours if the file is in order of time, and else anywhere in it.
    """
    if not file.skipped:
        return []
    dated = [(n, to_days(event.time)) for n, event in enumerate(file.events) if event.time]
    position, times = np.array(dated).reshape(-1, 2).T
    steps = np.diff(times)
    in_order = max((steps >= 0).sum(), (steps <= 0).sum()) >= _SORTED_SHARE * len(steps)
    anywhere = (float(times.min()), float(times.max())) if dated else (-math.inf, math.inf)
    spans = []
    for row in file.skipped:
        first, last = (to_days(row.time),) * 2 if row.time else anywhere
        if not row.time and dated and in_order:
            after = int(position.searchsorted(row.events_before))
            beside = times[max(after - 1, 0) : after + 1].tolist()
            first, last = min(beside), max(beside)
        spans.append(Span(first, last, math.inf if row.magnitude is None else row.magnitude))
    return spans


def covered_by(
    catalog: Catalog, stated: Completeness, known: History, skipped: Sequence[Span] = ()
) -> tuple[list[Span], list[str]]:
    """What the events of one import add to the coverage of the history that was `known` before it.

    `skipped` comes from `skipped_events`. No statement covers those periods.
    """
    whole, warnings = _if_all_were_read(catalog, stated, known)
    sizes = np.array([row.min_magnitude for row in skipped])
    spans: list[Span] = []
    lost: list[Span] = []
    for span in whole:
        matter = np.flatnonzero(reaches(sizes, span.min_magnitude)).tolist()
        holes = file_coverage.around([(skipped[n].start_days, skipped[n].end_days) for n in matter])
        spans += span.without(holes)
        lost += [Span(max(a, span.start_days), min(b, span.end_days), span.min_magnitude) for a, b in holes]
    if periods := Coverage(tuple(lost)).intervals(math.inf):
        warnings.append(
            f"Skipped rows may be earthquakes of the region, so {sum(b - a for a, b in periods):.0f} days "
            f"from {dates(periods[0][0], periods[-1][1])} are not wholly covered. Correct or delete those "
            "rows and import again, or run `quakecast sync`."
        )
    return spans, warnings


def _if_all_were_read(catalog: Catalog, stated: Completeness, known: History) -> tuple[list[Span], list[str]]:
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
    for gap in silence.silences(local.time_days, start, end):
        if (stated.start and stated.through) or gap[1] > last or gap[0] < first:
            warnings.append(f"No events from {dates(*gap)}; as stated, that counts as quiet.")
        else:
            holes.append(gap)
            warnings.append(f"No events from {dates(*gap)}; that counts as unobserved, not quiet.")

    spans = []
    for level in sorted({least, max(least, region.min_magnitude)}):
        short = (
            []
            if stated.min_magnitude is not None
            else file_coverage.lacking(local.time_days, local.magnitude, level)
        )
        warnings += [
            f"No events near M{level:g} from {dates(max(a, start), min(b, end))}; that is not covered."
            for a, b in short
        ]
        before, after = _neighbours(known.coverage, level, start, end)
        joined = [
            edge if given or other is None or not _is_ordinary(known, local, level, edge, other) else other
            for edge, other, given in ((start, before, stated.start), (end, after, stated.through))
        ]
        spans += Span(joined[0], joined[1], level).without(holes + short)
        if level == region.min_magnitude and before is not None and joined[0] > before:
            warnings.append(f"From {dates(before, start)} stays unobserved; if it was quiet, pass --since.")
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
            return [span], [f"No events from {dates(start, end)}; as stated, that counts as quiet."]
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
    longest = silence.longest_silence_days(times, (one_days + other_days) / 2)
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
    return []
