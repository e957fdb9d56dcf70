"""`coverage`: a region's covered periods, where each came from, and taking one back."""

import math
from dataclasses import dataclass, replace
from datetime import datetime

from app.config.regions import RegionConfig
from app.errors import InvalidInput
from app.operations.answers import Answer
from app.operations.forward_variables import advance_forward_variables
from app.operations.service import Service
from app.seismicity.claims import COVERING, Claim, Origin, claimed
from app.seismicity.findings import Kind, dates
from app.seismicity.times import iso, to_days
from app.store import coverage, documents


@dataclass(frozen=True)
class Period(Answer):
    start: str
    end: str
    min_magnitude: float
    origin: Origin
    source: str | None
    """The names of the files, or the service's host."""
    recorded: str
    events: int
    """How many are stored for it, from `min_magnitude` up."""


@dataclass(frozen=True)
class Doubt(Answer):
    kind: Kind
    start: str
    end: str
    message: str


@dataclass(frozen=True)
class CoverageList(Answer):
    region: str
    simulated: bool
    catalog_through: str | None
    periods: tuple[Period, ...]
    """The covered ones, oldest first. They may overlap."""
    uncovered: tuple[Period, ...]
    """Those that were withdrawn or that the service did not confirm, unless covered since."""
    doubts: tuple[Doubt, ...]


def list_coverage(
    service: Service, config: RegionConfig, start: datetime | None = None, end: datetime | None = None
) -> CoverageList:
    """Whatever reaches into the time from `start` to `end`."""
    first, last = to_days(start) if start else -math.inf, to_days(end) if end else math.inf
    if first > last:
        raise InvalidInput("--start must not lie after --end.")
    snapshot = service.snapshot(config)
    history, review = snapshot.history, snapshot.review

    def periods(claims: list[Claim]) -> tuple[Period, ...]:
        listed = []
        for claim in sorted(claims, key=lambda each: (each.span.start_days, each.span.min_magnitude)):
            begins, ends, level = claim.span.start_days, claim.span.end_days, claim.span.min_magnitude
            if begins <= last and ends >= first and not any(_implies(other, claim) for other in claims):
                count = len(history.catalog.between(begins, math.nextafter(ends, math.inf)).above(level))
                about = claim.origin, claim.source or None, iso(claim.recorded_days)
                listed.append(Period(iso(begins), iso(ends), level, *about, count))
        return tuple(listed)

    covering = [claim for claim in review.believed if claim.origin in COVERING]
    uncovered = [
        replace(claim, span=part)
        for claim in review.believed
        if claim.origin not in COVERING
        for part in claim.span.without(history.coverage.intervals(claim.span.min_magnitude))
    ]
    return CoverageList(
        config.name,
        config.simulated,
        None if history.through_days is None else iso(history.through_days),
        periods(covering),
        periods(uncovered),
        tuple(
            Doubt(each.kind, iso(each.start_days), iso(each.end_days), str(each))
            for each in review.findings
            if each.start_days <= last and each.end_days >= first
        ),
    )


def withdraw(service: Service, config: RegionConfig, start: datetime | None, end: datetime | None) -> None:
    """Make a period unobserved at every magnitude. Its events stay, and publications keep their coverage."""
    if start is None or end is None:
        raise InvalidInput("--withdraw needs both --start and --end.")
    if start >= end:
        raise InvalidInput("--start must lie before --end.")
    period = to_days(start), to_days(end)
    if not claimed(service.snapshot(config).review.claims).intervals(math.inf, *period):
        raise InvalidInput(f"Nothing is covered from {dates(*period)}. `quakecast coverage` lists what is.")
    with service.write(config) as connection:
        coverage.withdraw(connection, config.name, config.footprint, period, service.now_days())
    after_change(service, config)


def after_change(service: Service, config: RegionConfig) -> None:
    """Bring up to date what is derived from the events and their coverage."""
    advance_forward_variables(service, config)
    note_doubts(service, config)


def note_doubts(service: Service, config: RegionConfig) -> None:
    """Keep a copy of the doubts about files for the list of regions, which reads no events."""
    snapshot = service.snapshot(config)
    doubts = [each.plain() for each in snapshot.review.about_files]
    if doubts != snapshot.document("doubts").get(config.footprint, []):
        with service.write(config) as connection:
            documents.put(connection, config.name, "doubts", {config.footprint: doubts})


def _implies(wider: Claim, claim: Claim) -> bool:
    """A file is recorded at the stored threshold and at the forecast one, and the first says it all."""
    one, other = wider.span, claim.span
    return (
        (wider.origin, wider.source) == (claim.origin, claim.source)
        and one.min_magnitude < other.min_magnitude
        and one.start_days <= other.start_days <= other.end_days <= one.end_days
    )
