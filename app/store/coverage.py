"""The intervals over which a region's catalogue is whole."""

from sqlalchemy import Connection, delete, insert, select

from app.seismicity.coverage import Coverage, Span
from app.store.tables import coverage


def load(connection: Connection, region: str, footprint: str) -> Coverage:
    c = coverage.c
    query = select(c.start_days, c.end_days, c.min_magnitude).where(
        c.region == region, c.footprint == footprint
    )
    return Coverage(
        tuple(Span(*row) for row in connection.execute(query.order_by(c.start_days, c.min_magnitude)))
    )


def extend(connection: Connection, region: str, footprint: str, span: Span, now_days: float) -> None:
    """Record a span, joined with those of the same magnitude that it touches."""
    c = coverage.c
    same = {"region": region, "footprint": footprint, "min_magnitude": span.min_magnitude}
    touched = (
        delete(coverage).filter_by(**same).where(c.start_days <= span.end_days, c.end_days >= span.start_days)
    )
    parts = [span, *connection.execute(touched.returning(c.start_days, c.end_days))]
    start, end = min(part.start_days for part in parts), max(part.end_days for part in parts)
    connection.execute(
        insert(coverage).values(**same, start_days=start, end_days=end, recorded_days=now_days)
    )
