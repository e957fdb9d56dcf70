"""Connections and transactions, on SQLite or PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, IntegrityError, ProgrammingError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from app.errors import InvalidInput, StoreUnavailable

_SETTING = "QUAKECAST_DATABASE_URL"
_LOCK_WAIT_SECONDS = 120
ABANDONED_SECONDS = 120.0
"""PostgreSQL ends a write transaction whose client is silent for this long, and so frees its locks."""
_GRACE = 1.1  # a server that is well cancels a statement before the client gives up on it
_OLDEST_SQLITE = (3, 35)  # for RETURNING
_NO_PRIVILEGE = "42501"


class Database:
    """Makes no connection until it is used. No message of its own holds the password.

    On PostgreSQL a statement fails after `timeout_seconds`, its wait for locks included.
    """

    def __init__(self, url: str, timeout_seconds: float = 30.0) -> None:
        self.url, self.timeout_seconds = _parse(url), timeout_seconds
        in_file = self.url.get_backend_name() == "sqlite"
        # Resolved, so that two spellings of one file share its locks.
        self.file = Path(self.url.database or "").expanduser().resolve() if in_file else None
        self.engine = _sqlite(self.url, self.file) if self.file else self._postgresql()

    @contextmanager
    def read(self, timeout_seconds: float | None = None) -> Iterator[Connection]:
        """A transaction that sees one state of the database throughout."""
        with self.plain_failures(), self.engine.connect() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.execution_options(isolation_level="REPEATABLE READ")
                _limit(connection, timeout_seconds or self.timeout_seconds)
            yield connection

    @contextmanager
    def write(self, timeout_seconds: float | None = None) -> Iterator[Connection]:
        """A transaction that commits at the end, or changes nothing."""
        with self.plain_failures(), self.engine.begin() as connection:
            if self.file:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                _limit(connection, timeout_seconds or self.timeout_seconds)
                connection.exec_driver_sql(
                    f"SET LOCAL idle_in_transaction_session_timeout = {round(ABANDONED_SECONDS * 1000)}"
                )
            yield connection

    @contextmanager
    def plain_failures(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, PoolTimeout) as error:
            if _is_our_bug(error):
                raise
            cause = str(getattr(error, "orig", error)).strip().partition("\n")[0].rstrip(".")
            for secret in filter(None, (self.url.password, self.url.query.get("password"))):
                cause = cause.replace(str(secret), "***")
            raise StoreUnavailable(f"The database is unavailable: {cause}.") from None

    def file_lock(self, purpose: str) -> BaseFileLock | None:
        """A lock beside a SQLite file, which the system frees when its holder dies."""
        return FileLock(f"{self.file}.{purpose}", thread_local=False) if self.file else None

    def interrupt(self) -> None:
        """Make every thread that is now waiting for PostgreSQL give up."""
        if not self.file:
            self._interruption.at = time.monotonic()

    def close(self) -> None:
        self.engine.dispose()

    def _postgresql(self) -> Engine:
        try:
            from app.store.postgresql import Interruption, open_engine
        except ImportError:
            raise InvalidInput("PostgreSQL needs the `postgres` extra: pip install '.[postgres]'.") from None
        self._interruption = Interruption()
        return open_engine(self.url, self.timeout_seconds, self._interruption)


def _limit(connection: Connection, seconds: float) -> None:
    """Give each statement of this transaction a deadline, on the client and on the server."""
    driver: Any = connection.connection.dbapi_connection
    driver.timeout_seconds = seconds * _GRACE
    connection.exec_driver_sql(f"SET LOCAL statement_timeout = {round(seconds * 1000)}")


def _is_our_bug(error: Exception) -> bool:
    """A bad option in the URL or a missing privilege is the operator's to mend."""
    if isinstance(error, ProgrammingError):
        return error.statement is not None and getattr(error.orig, "sqlstate", None) != _NO_PRIVILEGE
    return isinstance(error, IntegrityError)


def _parse(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InvalidInput(f"{_SETTING} is not a URL such as sqlite:///quakecast.db.") from None
    if url.drivername in ("postgres", "postgresql"):
        url = url.set(drivername="postgresql+psycopg")
    if url.drivername not in ("sqlite", "sqlite+pysqlite", "postgresql+psycopg"):
        raise InvalidInput(f"{_SETTING} must start with sqlite:// or postgresql://.")
    if url.get_backend_name() == "sqlite":
        if url.host or url.username or url.password or url.port:
            raise InvalidInput(f"{_SETTING}: write sqlite:///relative/path or sqlite:////absolute/path.")
    elif text.partition("://")[2].partition(":")[2].count("@") > 1:
        # The rest of the password would be taken for the host, and show in every message about that.
        raise InvalidInput(f"{_SETTING}: write an @ in the password as %40.")
    if url.get_backend_name() == "sqlite" and url.database in (None, "", ":memory:"):
        raise InvalidInput(f"{_SETTING} must name a file: several processes share the database.")
    return url


def _sqlite(url: URL, file: Path) -> Engine:
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise InvalidInput(
            f"Quakecast needs SQLite 3.35 or later, and this Python has {sqlite3.sqlite_version}. "
            f"Use a Python with a newer SQLite, or name a PostgreSQL database in {_SETTING}."
        )
    arguments = {"timeout": _LOCK_WAIT_SECONDS, "isolation_level": None}
    engine = create_engine(
        url.set(database=str(file)), connect_args=arguments, max_overflow=-1, hide_parameters=True
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: Any) -> None:
        for pragma in ("synchronous = FULL", "foreign_keys = ON", "journal_size_limit = 16000000"):
            connection.execute(f"PRAGMA {pragma}")

    return engine
