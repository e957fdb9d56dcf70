"""`backup` and `restore`. A backup is a SQLite file, whichever database it was taken from."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL

from app.errors import InvalidInput, StoreUnavailable
from app.operations.service import Service
from app.store.copy import copy_all
from app.store.database import Database
from app.store.migrate import migrate, version_of


def backup(service: Service, path: Path) -> int:
    """One consistent state of the database, taken while it is in use. Returns the number of rows."""
    if path.exists():
        raise InvalidInput(f"{path} exists, and a backup never overwrites a file.")
    if version_of(service.database) is None:
        raise InvalidInput("There is no Quakecast database to back up. Check QUAKECAST_DATABASE_URL.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".quakecast-") as folder:
        draft = Path(folder) / "backup.db"
        with _opened(draft) as copy:
            migrate(copy)
            with service.read() as source, copy.write() as target:
                count = copy_all(source, target)
        # Closing moves the write-ahead log into the file, and says nothing if the disk is too full for that.
        if _log_of(draft).exists():
            raise StoreUnavailable(f"{path} could not be written whole. Is the disk full?")
        draft.replace(path)
    return count


def restore(service: Service, path: Path) -> int:
    """Load a backup of this or an earlier release into an empty database. The file is not changed."""
    with TemporaryDirectory() as folder:
        draft = Path(folder) / "backup.db"
        shutil.copyfile(path, draft)
        if _log_of(path).exists():  # the database of a killed service has its last commits there
            shutil.copyfile(_log_of(path), _log_of(draft))
        with _opened(draft) as copy:
            if not _is_sound(copy):
                raise InvalidInput(f"{path} is not a Quakecast backup, or is damaged.")
            migrate(copy)
            service.migrate()
            with copy.read() as source, service.database.write() as target:
                return copy_all(source, target)


def _is_sound(database: Database) -> bool:
    try:
        with database.read() as connection:
            verdict = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()
        return verdict == "ok" and version_of(database) is not None
    except StoreUnavailable:
        return False


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    database = Database(URL.create("sqlite", database=str(path)).render_as_string())
    try:
        yield database
    finally:
        database.close()
