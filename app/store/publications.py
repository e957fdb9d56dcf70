"""Publications: immutable, one per region and day."""

from dataclasses import asdict, dataclass, fields
from datetime import date
from typing import Any, Literal

from sqlalchemy import Connection, func, insert, select

from app.store.tables import publications

Status = Literal["on_time", "late", "retrospective"]

_COLUMN = publications.c


@dataclass(frozen=True)
class StoredPublication:
    """A publication without its content."""

    date: date
    at_days: float
    issued_days: float
    status: Status
    catalog_revision: int
    content_hash: str


def add(connection: Connection, region: str, publication: StoredPublication, content: dict[str, Any]) -> None:
    connection.execute(insert(publications).values(region=region, content=content, **asdict(publication)))


def listed(
    connection: Connection,
    region: str,
    start: date = date.min,
    end: date = date.max,
    limit: int | None = None,
) -> list[StoredPublication]:
    """From `start` up to `end`, newest first."""
    query = select(*(_COLUMN[field.name] for field in fields(StoredPublication))).where(
        _COLUMN.region == region, _COLUMN.date >= start, _COLUMN.date < end
    )
    return [
        StoredPublication(*row)
        for row in connection.execute(query.order_by(_COLUMN.date.desc()).limit(limit))
    ]


def content(connection: Connection, region: str, day: date) -> dict[str, Any]:
    """Empty if the day has no publication."""
    return (
        connection.scalar(select(_COLUMN.content).where(_COLUMN.region == region, _COLUMN.date == day)) or {}
    )


def count(connection: Connection, region: str) -> int:
    return connection.scalar(select(func.count()).where(_COLUMN.region == region)) or 0


def first_live_date(connection: Connection, region: str) -> date | None:
    """The day on which the region began to publish."""
    query = select(func.min(_COLUMN.date)).where(_COLUMN.region == region, _COLUMN.status != "retrospective")
    return connection.scalar(query)  # type: ignore[no-any-return]
