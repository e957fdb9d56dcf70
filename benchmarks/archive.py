"""The size of a year of publications of every model."""

from datetime import UTC, datetime, timedelta

from app.config.settings import Settings
from app.operations.publishing.publish import publish
from app.operations.service import Service
from benchmarks.harness import Result, at_most
from benchmarks.installation import fitted_copy, scratch


def run() -> list[Result]:
    service, file = (
        Service(Settings(database_url=fitted_copy("archive")["database_url"])),
        scratch() / "archive.db",
    )
    before = file.stat().st_size
    for back in range(365, 0, -1):
        publish(service, service.region(None), datetime.now(UTC).date() - timedelta(back))
    service.close()
    return [
        at_most(
            "A year of publications in SQLite",
            "The limit",
            (file.stat().st_size - before) / 1e6,
            100,
            "MB",
            1,
        )
    ]
