"""The claims to a region's coverage.

`coverage_origins` holds each claim. `coverage` holds their union, which is all that an older release reads
and writes, so whatever is in it alone is a claim of unrecorded origin.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Table, delete, insert, select

from app.seismicity.claims import COVERING, Claim, Origin, claimed
from app.seismicity.coverage import Interval, Span
from app.store.tables import coverage, coverage_origins


def load(connection: Connection, region: str, footprint: str) -> list[Claim]:
    """Oldest first."""

    def rows(table: Table) -> Sequence[Any]:
        return connection.execute(select(table).filter_by(region=region, footprint=footprint)).all()

    claims = [
        Claim(_span(row), row.origin, row.source, row.whole_region, row.recorded_days)
        for row in rows(coverage_origins)
    ]
    traced = claimed(claims)
    claims += [
        Claim(part, "unrecorded", recorded_days=row.recorded_days)
        for row in rows(coverage)
        for part in _span(row).without(traced.intervals(row.min_magnitude))
        if part.start_days < part.end_days or part not in traced.spans
    ]
    return sorted(claims, key=lambda claim: (*vars(claim.span).values(), claim.origin, claim.source))


def add(connection: Connection, region: str, footprint: str, claim: Claim) -> None:
    """Record a claim, joined with the like ones that it touches."""
    place = {"region": region, "footprint": footprint}
    if claim.origin == "service":
        period = claim.span.start_days, claim.span.end_days
        _cut(connection, coverage_origins, place | {"origin": "unconfirmed"}, period)
    alike = {"origin": claim.origin, "source": claim.source, "whole_region": claim.whole_region}
    _join(connection, coverage_origins, place | alike, claim)
    if claim.origin in COVERING:
        _join(connection, coverage, place, claim)


def withdraw(connection: Connection, region: str, footprint: str, period: Interval, now_days: float) -> None:
    """Take a period out of every claim, and note that this was done."""
    place = {"region": region, "footprint": footprint}
    for span in claimed(load(connection, region, footprint)).spans:
        start, end = max(span.start_days, period[0]), min(span.end_days, period[1])
        if start < end:
            taken = Claim(Span(start, end, span.min_magnitude), "withdrawn", recorded_days=now_days)
            add(connection, region, footprint, taken)
    _cut(connection, coverage, place, period)
    origins: tuple[Origin, ...] = ("file", "service", "unconfirmed")
    for origin in origins:
        _cut(connection, coverage_origins, place | {"origin": origin}, period)


def _join(connection: Connection, table: Table, key: dict[str, Any], claim: Claim) -> None:
    c, span = table.c, claim.span
    same = key | {"min_magnitude": span.min_magnitude}
    touched = (
        delete(table).filter_by(**same).where(c.start_days <= span.end_days, c.end_days >= span.start_days)
    )
    parts = [span, *connection.execute(touched.returning(c.start_days, c.end_days))]
    start, end = min(part.start_days for part in parts), max(part.end_days for part in parts)
    connection.execute(
        insert(table).values(**same, start_days=start, end_days=end, recorded_days=claim.recorded_days)
    )


def _cut(connection: Connection, table: Table, key: dict[str, Any], period: Interval) -> None:
    c = table.c
    touched = delete(table).filter_by(**key).where(c.start_days < period[1], c.end_days > period[0])
    for row in connection.execute(touched.returning(*(column for column in c if column.name != "id"))).all():
        for part in _span(row).without([period]):
            connection.execute(insert(table).values(row._asdict() | vars(part)))


def _span(row: Any) -> Span:
    return Span(row.start_days, row.end_days, row.min_magnitude)
