"""Where the tests look for PostgreSQL, on made-up installations."""

import pytest

from tests.support import postgres as support


def install(folder, *programs, prints=""):
    folder.mkdir(parents=True, exist_ok=True)
    for name in programs:
        (folder / name).write_text(f"#!/bin/sh\necho {prints}\n")
        (folder / name).chmod(0o755)
    return folder


def test_the_path_comes_first_then_pg_config_then_debians_newest_server(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    monkeypatch.setattr(support, "DEBIAN_VERSIONS", tmp_path / "debian")
    install(tmp_path / "path", "pg_config", prints=install(tmp_path / "configured", "psql"))
    install(tmp_path / "debian/17/bin", "psql")
    with pytest.raises(support.NotInstalled, match="no PostgreSQL server on PATH"):
        support.find_programs()

    for name in ("debian/9.6/bin", "debian/15/bin", "configured", "path"):
        folder = install(tmp_path / name, "initdb", "postgres")
        assert support.find_programs() == folder
