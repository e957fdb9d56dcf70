"""Stored databases, at least one per schema version. After a new migration: `python -m tests.store.stored`.

A name's suffix marks one that holds further models. `0001-etas` has fits without responses or small events.
"""

import gzip
import json
import tempfile
from contextlib import closing
from dataclasses import asdict
from datetime import timedelta
from pathlib import Path

from sqlalchemy import func, select

from app.operations.evaluation.scores import score_publications
from app.operations.forecasting.context import context_at
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.forecast import forecast
from app.operations.publishing.publish import publish
from app.operations.runtime.backup import backup
from app.operations.runtime.sync_once import sync_once
from app.store.migrate import SCHEMA_VERSION
from app.store.tables import metadata
from tests.support.event_service import FakeEventService
from tests.support.world import NOW, Clock, make_service, quakes, region_table, stock

FOLDER = Path(__file__).with_name("databases")
MODELS = ("hmm-2", "hmm-east-west", "hmm-quadrants", "clustering", "recent-rate")


def unpack(version, folder):
    """The database as a file in `folder`, and the notes made with it."""
    file = folder / f"stored-{version}.db"
    file.write_bytes(gzip.decompress((FOLDER / f"{version}.db.gz").read_bytes()))
    return file, json.loads((FOLDER / f"{version}.json").read_text())


def row_counts(service):
    with service.read() as connection:
        return {
            t.name: connection.scalar(select(func.count()).select_from(t)) for t in metadata.sorted_tables
        }


def probabilities(service):
    answer = asdict(forecast(context_at(service, service.region(None))))
    return [each["probability"] for each in (*answer["horizons"], *answer["all_earthquakes"]["horizons"])]


def _make(folder):
    """Made-up events with a revision and a deletion, fits, two publications and their scores."""
    config, clock = region_table(models=MODELS, cell_degrees=1.0), Clock(NOW - timedelta(2))
    rows = quakes(clock.now)
    with (
        FakeEventService(clock=clock) as events,
        closing(make_service(folder, config, clock, fdsn_url=events.url)) as service,
    ):
        valley = service.region(None)
        stock(events, rows)
        sync_once(service, valley)
        assert fit_models(service, valley) == {}
        publish(service, valley)
        clock.advance(days=2)
        events.revise(rows[-1][-1], magnitude=4.8)
        events.delete(rows[-2][-1])
        events.add("late", NOW - timedelta(hours=20), 36.0, -117.0, 5.6)
        sync_once(service, valley)
        publish(service, valley)
        score_publications(service, valley)
        backup(service, folder / "backup.db")
        notes = {"config": config, "rows": row_counts(service), "probabilities": probabilities(service)}
    FOLDER.mkdir(exist_ok=True)
    with open(FOLDER / f"{SCHEMA_VERSION}.db.gz", "xb") as file:  # a released version is never made again
        file.write(gzip.compress((folder / "backup.db").read_bytes(), mtime=0))
    (FOLDER / f"{SCHEMA_VERSION}.json").write_text(json.dumps(notes, indent=2) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        _make(Path(temporary))
