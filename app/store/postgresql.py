"""PostgreSQL connections that never wait for ever. Importing this module needs psycopg."""

import time
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import psycopg
from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import InvalidatePoolError

PING_SECONDS = 5.0

_NETWORK_LIMITS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "tcp_user_timeout": 30_000,
}


@dataclass
class Interruption:
    """Shared by an engine's connections. A wait that began before the monotonic time `at` is given up."""

    at: float = float("-inf")


class _Silence(psycopg.OperationalError):
    pass


class TimedConnection(psycopg.Connection[Any]):
    """Closes itself when an exchange with the server has lasted `timeout_seconds`.

    The server's own `statement_timeout` cannot help when it is the server, or the way to it, that is frozen.
    """

    timeout_seconds = PING_SECONDS
    interruption = Interruption()

    def wait(self, gen: Any, *arguments: Any, **options: Any) -> Any:
        """Every exchange with the server passes through here."""
        try:
            return super().wait(self._timed(gen), *arguments, **options)
        except _Silence:
            self.pgconn.finish()
            raise

    def answers(self, seconds: float) -> bool:
        """Ping an idle connection."""
        self.timeout_seconds, autocommit = seconds, self.autocommit
        try:
            self.autocommit = True
            self.execute("SELECT true", prepare=False)
            self.autocommit = autocommit
        except psycopg.Error:
            return False
        return True

    def _timed(self, exchange: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes an exchange ten times a second, even while the server is silent."""
        began = time.monotonic()
        try:
            awaited = next(exchange)
            while True:
                awaited = exchange.send((yield awaited))
                if began <= self.interruption.at:
                    raise _Silence("the query was given up at shutdown")
                if time.monotonic() - began > self.timeout_seconds:
                    raise _Silence(f"no answer within {self.timeout_seconds:g} s")
        except StopIteration as end:
            return end.value


def open_engine(url: URL, timeout_seconds: float, interruption: Interruption) -> Engine:
    """A connection from its pool has just answered, and waits `timeout_seconds` unless told otherwise."""
    limits = {name: value for name, value in _NETWORK_LIMITS.items() if name not in url.query}
    engine = create_engine(
        url, connect_args=limits, max_overflow=15, pool_timeout=timeout_seconds, hide_parameters=True
    )

    @event.listens_for(engine, "do_connect")
    def connect(dialect: Any, record: Any, arguments: Any, options: Any) -> TimedConnection:
        connection = TimedConnection.connect(*arguments, **options)
        connection.interruption, record.info["new"] = interruption, True
        return connection

    @event.listens_for(engine, "checkout")
    def replace_if_dead(connection: TimedConnection, record: Any, proxy: Any) -> None:
        if not record.info.pop("new", False) and not connection.answers(min(PING_SECONDS, timeout_seconds)):
            raise InvalidatePoolError
        connection.timeout_seconds = timeout_seconds

    return engine
