"""What each release left behind: a database, its configuration, and its flags and replies."""

import gzip
import json
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import pytest

from tests.support.world import Clock, make_service

RELEASES = {"abc6bca": datetime(2026, 12, 21, 16, tzinfo=UTC)}
"""Each released commit, with a time just after its database was written."""


@dataclass(frozen=True)
class Release:
    commit: str
    folder: Path
    flags: dict
    replies: dict
    openapi: dict

    def database(self, folder):
        """A copy of the released database, not yet migrated."""
        (packed,) = self.folder.glob("*.db.gz")
        file = folder / "released.db"
        file.write_bytes(gzip.decompress(packed.read_bytes()))
        return file

    def service(self, folder, database_url):
        config = (self.folder / "regions.toml").read_text(encoding="utf-8")
        return make_service(folder, config, Clock(RELEASES[self.commit]), database_url=database_url)


@pytest.fixture(scope="session", params=RELEASES)
def release(request, shared):
    folder = shared / "released" / request.param
    recorded = json.loads(gzip.decompress((folder / "answers.json.gz").read_bytes()))
    openapi = recorded["answers"].pop("/openapi.json")
    return Release(request.param, folder, recorded["flags"], recorded["answers"], openapi)
