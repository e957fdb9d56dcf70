"""Databases that each schema version wrote must open whole under this release."""

from contextlib import closing

import pytest
from alembic.script import ScriptDirectory

from app.operations.evaluation.scores import track_record
from app.operations.forecasting.fit import fits_due
from app.operations.publishing.verify_advisories import verify_region
from app.operations.runtime.backup import restore
from app.store.migrate import SCHEMA_VERSION, SCRIPTS, version_of
from tests.store.stored import FOLDER, probabilities, row_counts, unpack
from tests.support.world import make_service

VERSIONS = sorted(script.revision for script in ScriptDirectory(str(SCRIPTS)).walk_revisions())
STORED = sorted(path.name.removesuffix(".db.gz") for path in FOLDER.glob("*.db.gz"))


def test_every_schema_version_has_a_stored_database():
    assert [name for name in STORED if "-" not in name] == VERSIONS, "run: python -m tests.store.stored"


@pytest.mark.parametrize("version", STORED)
def test_a_stored_database_opens_whole_forecasts_and_verifies(tmp_path, version, database_url):
    file, notes = unpack(version, tmp_path)
    in_place = database_url.startswith("sqlite")
    url = f"sqlite:///{file}" if in_place else database_url
    with closing(make_service(tmp_path, notes["config"], database_url=url)) as service:
        if not in_place:
            restore(service, file)
        valley = service.region(None)
        assert row_counts(service).items() >= notes["rows"].items()
        assert version_of(service.database) == SCHEMA_VERSION
        snapshot = service.snapshot(valley)
        # The oldest of them were fitted as if the half year before their agency began had been quiet.
        misled = [name for name, fits in snapshot.fits.items() if snapshot.repaired(fits[-1])]
        assert (fits_due(snapshot), snapshot.revised) == (misled, frozenset())
        assert [str(each)[:57] for each in snapshot.review.findings] == [
            "The catalogue has no events from 2012-01-01 to 2012-06-19"
        ]
        assert probabilities(service) == pytest.approx(notes["probabilities"], rel=1e-6)
        checked = verify_region(service, valley, None, every=True)
        assert [each.problems for each in checked.publications] == [(), ()]
        assert [each.problems for each in checked.advisories] == [()] * notes["rows"].get("advisories", 0)
        assert len(track_record(service, valley).records) == 2  # in sample, and out of it
