"""Issued advisories: immutable versions, numbered from 1 for each earthquake."""

from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import Connection, Select, exists, insert, select

from app.store.tables import advisories, revisions

_COLUMN = advisories.c


@dataclass(frozen=True)
class StoredAdvisory:
    """A version without its content."""

    event_key: int
    version: int
    origin_days: float
    """The time of the earthquake."""
    at_days: float
    content_hash: str
    digest: dict[str, Any]
    """The few numbers that lists, the schedule and the track record need."""


def add(connection: Connection, region: str, advisory: StoredAdvisory, content: dict[str, Any]) -> None:
    connection.execute(insert(advisories).values(region=region, content=content, **vars(advisory)))


def versions(connection: Connection, region: str, event_key: int) -> list[StoredAdvisory]:
    """Oldest first."""
    return _rows(connection, _of(region).where(_COLUMN.event_key == event_key).order_by(_COLUMN.version))


def latest(connection: Connection, region: str, origin_since_days: float) -> dict[int, StoredAdvisory]:
    """The last version for each earthquake since a time, by event key."""
    later = advisories.alias("later").c
    superseded = exists().where(
        later.region == _COLUMN.region, later.event_key == _COLUMN.event_key, later.version > _COLUMN.version
    )
    query = _of(region).where(_COLUMN.origin_days >= origin_since_days, ~superseded)
    return {each.event_key: each for each in _rows(connection, query)}


def issued(
    connection: Connection,
    region: str,
    start_days: float = -1e9,
    end_days: float = 1e9,
    limit: int | None = None,
) -> list[StoredAdvisory]:
    """Those issued from `start_days` up to `end_days`, newest first."""
    query = _of(region).where(_COLUMN.at_days >= start_days, _COLUMN.at_days < end_days)
    newest = _COLUMN.at_days.desc(), _COLUMN.event_key.desc(), _COLUMN.version.desc()
    return _rows(connection, query.order_by(*newest).limit(limit))


def content(connection: Connection, region: str, advisory: StoredAdvisory) -> dict[str, Any]:
    key = {"region": region, "event_key": advisory.event_key, "version": advisory.version}
    found: dict[str, Any] = connection.execute(select(_COLUMN.content).filter_by(**key)).scalar_one()
    return found


def ids_of(connection: Connection, region: str, event_key: int) -> list[str]:
    """Each id that has been the event's preferred one."""
    query = select(revisions.c.event_id).filter_by(region=region, event_key=event_key)
    return list(connection.scalars(query.distinct()))


def _of(region: str) -> Select[Any]:
    return select(*(_COLUMN[field.name] for field in fields(StoredAdvisory))).where(_COLUMN.region == region)


def _rows(connection: Connection, query: Select[Any]) -> list[StoredAdvisory]:
    return [StoredAdvisory(**row) for row in connection.execute(query).mappings()]
