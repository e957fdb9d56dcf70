"""The lock that lets one scheduler lead at a time. It is freed when its holder dies."""

from contextlib import suppress

from filelock import Timeout
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from app.errors import StoreUnavailable
from app.store.database import Database, answers

_ADVISORY_KEY = 0x51_43_00_02


class Leadership:
    """On PostgreSQL the server also frees the lock of a holder that is silent for `patience_seconds`."""

    def __init__(self, database: Database, patience_seconds: float) -> None:
        self._database, self._patience_seconds = database, patience_seconds
        self._file = database.file_lock("leader")
        self._session: Connection | None = None

    def claim(self) -> bool:
        """Take the lock or confirm it. False if another holds it. A failure gives it up."""
        try:
            if self._file is not None:
                return self._file.is_locked or bool(self._file.acquire(blocking=False))
            with self._database.plain_failures():
                return self._claim_session()
        except Timeout:
            return False
        except Exception:
            self.release()
            raise

    def release(self) -> None:
        if self._file is not None:
            self._file.release(force=True)
        if self._session is not None:
            with suppress(DBAPIError):
                self._session.invalidate()  # the pool must not keep a session that holds the lock
                self._session.close()
            self._session = None

    def _claim_session(self) -> bool:
        if self._session is not None:
            if not answers(self._session.connection.dbapi_connection, self._patience_seconds):
                raise StoreUnavailable("The database no longer answers on the session that held the lead.")
            return True
        self._session = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        if self._session.scalar(text("SELECT pg_try_advisory_lock(:key)"), {"key": _ADVISORY_KEY}):
            self._session.execute(text(f"SET idle_session_timeout = {round(self._patience_seconds * 1000)}"))
            return True
        self._session.close()
        self._session = None
        return False
