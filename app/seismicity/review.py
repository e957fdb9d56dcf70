"""The claims to coverage, judged against the events that are stored.

The judgement is never stored. It follows the events, so a silence or a doubt ends as soon as the missing
ones arrive, and it applies alike to what an older release recorded.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from app.seismicity import extent, silence
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.claims import Claim, claimed
from app.seismicity.coverage import Coverage, Interval, Span
from app.seismicity.findings import Finding
from app.seismicity.history import History

_FEWEST_MAINSHOCKS, _OUTLINE_MAINSHOCKS = 20, 300
_SCAN_MAINSHOCKS, _SCAN_PARTS = 120, 12


@dataclass(frozen=True)
class Review:
    claims: tuple[Claim, ...] = ()
    """As recorded."""
    believed: tuple[Claim, ...] = ()
    """The same without their silences."""
    about_silence: tuple[Finding, ...] = ()
    about_files: tuple[Finding, ...] = ()
    _basis: object = None
    """What the findings about files depend on. A poll leaves it as it is, which saves finding them again."""

    @property
    def coverage(self) -> Coverage:
        """The spans that are believed."""
        return claimed(self.believed)

    @property
    def findings(self) -> list[Finding]:
        """Oldest first."""
        return sorted((*self.about_silence, *self.about_files), key=lambda each: each.start_days)


def review(history: History, claims: Sequence[Claim], last: Review | None = None) -> Review:
    """Judge the claims by the events of `history`, whose own coverage is ignored."""
    catalog, threshold = history.catalog, history.region.min_magnitude
    judged = review_silence(
        claims, lambda level: catalog.time_days[reaches(catalog.magnitude, level)], threshold
    )
    if not (periods := _periods_from_files(judged.believed, threshold)):
        return judged
    unrecorded = [claim.span for claim in judged.believed if claim.origin == "unrecorded"]
    basis = periods, unrecorded, catalog.time_days.searchsorted(periods).tolist()
    if last is not None and last._basis == basis:
        return replace(judged, about_files=last.about_files, _basis=basis)
    found = *_partial(history, periods, unrecorded), *_thin(history, periods, unrecorded)
    return replace(judged, about_files=found, _basis=basis)


def review_silence(
    claims: Sequence[Claim], times_from: Callable[[float], Floats], threshold: float
) -> Review:
    """The part of `review` that needs only the times of the events from each magnitude up.

    A file's silences were left out when it was imported, unless the user vouched for them.
    """
    judged = [claim for claim in claims if claim.origin in ("service", "unrecorded")]
    believed = [claim for claim in claims if claim.origin not in ("service", "unrecorded")]
    files = claimed(claims, ["file"])
    silent: list[Interval] = []
    unjudged: list[Interval] = []
    for level in {claim.span.min_magnitude for claim in judged}:
        times, holes = times_from(level), []
        own = [claim for claim in judged if claim.span.min_magnitude == level]
        for start, end in claimed(own).intervals(level):
            # Silences that cannot be judged are believed, or a quiet region would have only its busy days.
            long = silence.silences(times, start, end)
            sure = silence.silences(times, start, end, math.inf) if long and len(times) else long
            holes += sure
            if unsure := [each for each in long if each not in sure]:
                unjudged += files.holes(level, unsure[0][0], unsure[-1][1])
        believed += [replace(claim, span=part) for claim in own for part in claim.span.without(holes)]
        silent += holes
    covered = claimed(believed)
    findings = [
        Finding("silence", *hole) for each in _joined(silent) for hole in covered.holes(threshold, *each)
    ]
    findings += [Finding("unjudged", *each) for each in _joined(unjudged)]
    return Review(tuple(claims), tuple(believed), tuple(findings))


def _periods_from_files(claims: Sequence[Claim], threshold: float) -> list[Interval]:
    """The covered time that only files may stand behind, cut wherever one of them starts or ends."""
    usable = [claim for claim in claims if claim.span.min_magnitude <= threshold + 1e-9]
    sure = claimed(c for c in usable if c.origin == "service" or c.whole_region).intervals(threshold)
    spans = [claim.span for claim in usable if claim.origin in ("file", "unrecorded")]
    edges = sorted({edge for span in spans for edge in (span.start_days, span.end_days)})
    return [
        period
        for start, end in Coverage(tuple(spans)).intervals(threshold)
        for part in Span(start, end, threshold).without(sure)
        for period in pairwise(
            [part.start_days, *(e for e in edges if part.start_days < e < part.end_days), part.end_days]
        )
    ]


def _partial(history: History, periods: list[Interval], unrecorded: list[Span]) -> Iterator[Finding]:
    """Each unbroken run of periods is tried whole, then period by period. Short ones have chance outlines."""
    catalog, grid = history.catalog, history.region.grid
    mainshock = history.mainshock & (history.cell >= 0)
    mainshocks = catalog[mainshock]

    def blank(start: float, end: float, outline_from: float) -> extent.Blank | None:
        rows = catalog.span(start, end)
        if (count := mainshock[rows].sum()) < _FEWEST_MAINSHOCKS:
            return None
        usual = mainshocks[(mainshocks.time_days < start) | (mainshocks.time_days > end)]
        return extent.blank_by_comparison(grid, catalog[rows], mainshock[rows], usual) or (
            extent.blank_by_outline(grid, catalog[rows], mainshock[rows]) if count >= outline_from else None
        )

    for run in _joined(periods):
        if found := blank(*run, 0):
            yield Finding("partial", *run, found)
            continue
        parts = [period for period in periods if run[0] <= period[0] <= run[1]]
        blanks = {
            period: found
            for period in parts
            if period != run and (found := blank(*period, _OUTLINE_MAINSHOCKS))
        }
        for start, end in parts:  # an older release joined its imports, so their seams must be looked for
            if any(span.start_days <= start and end <= span.end_days for span in unrecorded):
                scanned = _windows(mainshocks.between(start, end).time_days.tolist())
                blanks |= {window: found for window in scanned if (found := blank(*window, math.inf))}
        for start, end in _joined(list(blanks)):
            yield Finding("partial", start, end, next(b for p, b in blanks.items() if start <= p[0] <= end))


def _windows(times: list[float]) -> list[Interval]:
    """Overlapping windows that hold equal numbers of events."""
    size = max(_SCAN_MAINSHOCKS, len(times) // _SCAN_PARTS)
    if len(times) <= size:
        return []
    firsts = np.linspace(0, len(times) - size, 2 * len(times) // size).astype(int).tolist()
    return [(times[first], times[first + size - 1]) for first in firsts]


def _thin(history: History, periods: list[Interval], unrecorded: list[Span]) -> list[Finding]:
    """An older release covered a file's period however many of its rows were skipped."""
    catalog, open_to_doubt = history.catalog, Coverage(tuple(Span(*period, 0) for period in periods))
    stretches = [
        part
        for span in unrecorded
        for stretch in silence.thin_stretches(
            catalog.above(span.min_magnitude).time_days, span.start_days, span.end_days
        )
        for part in open_to_doubt.intervals(0, *stretch)
        if part[0] < part[1]
    ]
    return [Finding("thin", *stretch) for stretch in _joined(stretches)]


def _joined(intervals: list[Interval]) -> list[Interval]:
    return Coverage(tuple(Span(*each, 0) for each in intervals)).intervals(0)
