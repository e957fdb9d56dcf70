"""`backup` and `restore`. A backup is a SQLite file, whichever database it was taken from."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import URL

from app.errors import InvalidInput
from app.operations.service import Service
from app.store.copy import copy_all
from app.store.database import Database
from app.store.migrate import is_quakecast, migrate


def backup(service: Service, path: Path) -> int:
    """One consistent state of the database, taken while it is in use. Returns the number of rows."""
    if path.exists():
        raise InvalidInput(f"{path} exists, and a backup never overwrites a file.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with TemporaryDirectory(dir=path.parent, prefix=".quakecast-") as folder:
        draft = Path(folder) / "backup.db"
        with _opened(draft) as copy:
            migrate(copy)
            with service.read() as source, copy.write() as target:
                count = copy_all(source, target)
        draft.replace(path)
    return count


def restore(service: Service, path: Path) -> int:
    """Load a backup of this or an earlier release into an empty database. The file is not changed."""
    with TemporaryDirectory() as folder:
        draft = Path(folder) / "backup.db"
        shutil.copyfile(path, draft)
        with _opened(draft) as copy:
            if not is_quakecast(copy):
                raise InvalidInput(f"{path} is not a Quakecast backup.")
            migrate(copy)
            service.migrate()
            with copy.read() as source, service.database.write() as target:
                return copy_all(source, target)


@contextmanager
def _opened(path: Path) -> Iterator[Database]:
    database = Database(URL.create("sqlite", database=str(path)).render_as_string())
    try:
        yield database
    finally:
        database.close()
