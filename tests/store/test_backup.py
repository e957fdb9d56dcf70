"""Backup and restore, on each database and between them."""

import shutil
from contextlib import ExitStack, closing

import pytest
from sqlalchemy import select

from app.errors import InvalidInput
from app.operations.forecasting.fit import fit_models
from app.operations.runtime.backup import backup, restore
from app.store import documents
from app.store.migrate import SCHEMA_VERSION
from app.store.tables import metadata
from tests.store.stored import unpack
from tests.support.running import quakecast
from tests.support.world import make_service


@pytest.fixture
def stored(tmp_path):
    return unpack(SCHEMA_VERSION, tmp_path)


@pytest.fixture
def open_service(tmp_path, stored):
    """On a URL or a SQLite file."""
    with ExitStack() as stack:

        def opened(where):
            url = where if isinstance(where, str) else f"sqlite:///{where}"
            return stack.enter_context(closing(make_service(tmp_path, stored[1]["config"], database_url=url)))

        yield opened


def _contents(service):
    with service.read() as connection:
        return {t.name: sorted(map(repr, connection.execute(select(t)))) for t in metadata.sorted_tables}


@pytest.mark.parametrize("onto", ["sqlite", "postgresql"])
def test_a_restored_backup_holds_every_row_and_takes_new_ones(
    tmp_path, stored, open_service, database_url, postgres, onto
):
    source, file = open_service(database_url), tmp_path / "nightly" / "100% sure.db"
    restore(source, stored[0])
    with source.write(source.region(None)) as unfinished:
        documents.put(unfinished, "valley", "alerts", {"committed": False})
        assert backup(source, file) == sum(stored[1]["rows"].values())
    assert list(file.parent.iterdir()) == [file]

    with postgres.database() as url:
        target, written = (
            open_service(url if onto == "postgresql" else tmp_path / "new.db"),
            file.read_bytes(),
        )
        restore(target, file)
        assert file.read_bytes() == written
        assert _contents(target) == _contents(open_service(stored[0]))
        assert fit_models(target, target.region(None), ["poisson"]) == {}
        assert target.snapshot(target.region(None)).fits["poisson"][-1].version.startswith("2-")


def test_nothing_is_overwritten(stored, open_service, database_url):
    service = open_service(database_url)
    restore(service, stored[0])
    with pytest.raises(InvalidInput, match="not empty"):
        restore(service, stored[0])
    with pytest.raises(InvalidInput, match="never overwrites"):
        backup(service, stored[0])


def test_a_mistyped_url_gives_no_empty_backup(tmp_path, open_service, database_url):
    with pytest.raises(InvalidInput, match="no Quakecast database"):
        backup(open_service(database_url), tmp_path / "backup.db")
    assert not (tmp_path / "backup.db").exists()


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.95])
def test_a_cut_backup_is_refused(tmp_path, stored, open_service, kept):
    whole = stored[0].read_bytes()
    stored[0].write_bytes(whole[: int(kept * len(whole))])
    with pytest.raises(InvalidInput, match="not a Quakecast backup, or is damaged"):
        restore(open_service(tmp_path / "new.db"), stored[0])


def test_the_files_of_a_killed_service_are_restored_with_their_last_commits(tmp_path, stored, open_service):
    running = open_service(stored[0])
    fit_models(running, running.region(None), ["poisson"])
    for suffix in ("", "-wal"):
        shutil.copyfile(f"{stored[0]}{suffix}", tmp_path / f"left.db{suffix}")
    restored = open_service(tmp_path / "new.db")
    restore(restored, tmp_path / "left.db")
    assert _contents(restored) == _contents(running)


def test_the_commands_move_sqlite_to_postgresql(tmp_path, stored, open_service, postgres_url):
    rows, file = sum(stored[1]["rows"].values()), tmp_path / "backup.db"
    done = quakecast("backup", file, database_url=f"sqlite:///{stored[0]}")
    assert done.stdout == f"Wrote {rows:,} rows to {file}.\n", done.stderr
    done = quakecast("restore", file, database_url=postgres_url)
    assert done.stdout == f"Restored {rows:,} rows.\n", done.stderr
    assert _contents(open_service(postgres_url)) == _contents(open_service(stored[0]))
