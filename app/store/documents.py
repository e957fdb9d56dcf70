"""A region's working state and derived results, as named JSON documents."""

from typing import Any, Literal

from sqlalchemy import Connection, select

from app.store.statements import upsert
from app.store.tables import documents

Name = Literal[
    "sync", "doubts", "fit-failures", "axes", "ranking", "alerts", "scores", "retrospective", "replayed"
]

_LARGE: tuple[Name, ...] = ("scores", "retrospective", "replayed")


def get(connection: Connection, region: str, name: Name) -> dict[str, Any]:
    """Empty if there is none."""
    query = select(documents.c.content).where(documents.c.region == region, documents.c.name == name)
    return connection.scalar(query) or {}


def small(connection: Connection, region: str) -> dict[Name, dict[str, Any]]:
    """All but the scores."""
    query = select(documents.c.name, documents.c.content).where(documents.c.name.not_in(_LARGE))
    return {row.name: row.content for row in connection.execute(query.where(documents.c.region == region))}


def put(connection: Connection, region: str, name: Name, content: dict[str, Any]) -> None:
    upsert(connection, documents, [{"region": region, "name": name, "content": content}])


def change(connection: Connection, region: str, name: Name, changes: dict[str, Any]) -> None:
    """Set some keys; None removes one. The region must be locked."""
    merged = get(connection, region, name) | changes
    put(connection, region, name, {key: value for key, value in merged.items() if value is not None})
