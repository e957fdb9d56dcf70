"""What a probe or a monitor needs to know. All of it comes from the database, so every replica agrees."""

from dataclasses import dataclass

from app.errors import StoreUnavailable
from app.operations.answers import Answer
from app.operations.service import Service
from app.operations.status import is_stale, sync_error, why_not_ready
from app.store import outbox, publications

SECONDS_PER_DAY = 86_400


@dataclass(frozen=True)
class RegionHealth(Answer):
    name: str
    ready: bool
    reason: str | None
    stale: bool
    simulated: bool
    catalog_age_seconds: float | None
    publication_age_seconds: float | None
    """Since the forecast time of the latest publication."""
    events: int
    polls: int
    poll_failures: int
    poll_failing: bool
    failed_fits: tuple[str, ...]


@dataclass(frozen=True)
class Health(Answer):
    database: bool
    webhooks_waiting: int | None
    regions: tuple[RegionHealth, ...]


def health(service: Service) -> Health:
    now = service.now_days()
    try:
        with service.read() as connection:
            waiting: int | None = outbox.waiting(connection)
            latest = {name: publications.listed(connection, name, limit=1) for name in service.regions}
    except StoreUnavailable:
        waiting, latest = None, {}
    try:
        snapshots = [service.snapshot(config) for config in service.served()]
    except StoreUnavailable:
        snapshots = []
    regions = []
    for snapshot in snapshots:
        config, through, sync = snapshot.config, snapshot.history.through_days, snapshot.document("sync")
        published = latest.get(config.name)
        regions.append(
            RegionHealth(
                name=config.name,
                ready=snapshot.ready,
                reason=None if snapshot.ready else why_not_ready(service, snapshot),
                stale=is_stale(now, through),
                simulated=config.simulated,
                catalog_age_seconds=None if through is None else (now - through) * SECONDS_PER_DAY,
                publication_age_seconds=(now - published[0].at_days) * SECONDS_PER_DAY if published else None,
                events=len(snapshot.history.catalog),
                polls=sync.get("polls", 0),
                poll_failures=sync.get("failures", 0),
                poll_failing=sync_error(service, snapshot) is not None,
                failed_fits=tuple(name for name in config.models if snapshot.failure(name)),
            )
        )
    return Health(waiting is not None, waiting, tuple(regions))
