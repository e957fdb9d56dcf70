"""SQL that differs between SQLite and PostgreSQL, or that must be cut into pieces."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from sqlalchemy import Connection, Table
from sqlalchemy.dialects import postgresql, sqlite

T = TypeVar("T")


def insert_new(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    """Insert the rows whose primary key is not there yet."""
    if rows:
        connection.execute(_insert(connection, table).on_conflict_do_nothing(), rows)


def upsert(connection: Connection, table: Table, rows: Sequence[dict[str, Any]]) -> None:
    if rows:
        insert = _insert(connection, table)
        values = {
            column.name: insert.excluded[column.name] for column in table.columns if not column.primary_key
        }
        connection.execute(
            insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=values), rows
        )


def pieces(values: Sequence[T], size: int = 5000) -> Iterator[Sequence[T]]:
    """Slices short enough for one statement."""
    return (values[start : start + size] for start in range(0, len(values), size))


def _insert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)
