"""What a probe or a monitor needs to know. All of it comes from the database, so every replica agrees."""

from dataclasses import dataclass

from app.config.regions import RegionConfig
from app.errors import QuakecastError, StoreUnavailable
from app.operations.answers import Answer
from app.operations.service import Service
from app.operations.status import is_stale, overdue_since, sync_error, why_not_ready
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
    poll_overdue: bool
    """A scheduler has led the region, and none has polled it in time."""
    failed_fits: tuple[str, ...]


@dataclass(frozen=True)
class Health(Answer):
    database: bool
    webhooks_waiting: int | None
    regions: tuple[RegionHealth, ...]


def health(service: Service) -> Health:
    published: dict[str, float] = {}
    try:
        with service.read() as connection:
            waiting: int | None = outbox.waiting(connection)
            for name in service.regions:
                for latest in publications.listed(connection, name, limit=1):
                    published[name] = latest.at_days
    except StoreUnavailable:
        waiting = None
    regions = []
    for config in served_or_configured(service):
        try:
            regions.append(_of_region(service, config, published.get(config.name)))
        except Exception as error:  # the other regions must still be reported
            regions.append(_unreadable(config, error))
    return Health(waiting is not None, waiting, tuple(regions))


def served_or_configured(service: Service) -> list[RegionConfig]:
    """Which regions are served depends on their data, and one that cannot be read must not hide the rest."""
    try:
        return service.served()
    except Exception:
        return list(service.config.regions.values())


def _of_region(service: Service, config: RegionConfig, published_days: float | None) -> RegionHealth:
    snapshot, now = service.overview(config), service.now_days()
    if snapshot.outage and not service.caches.holds(config.name):
        raise StoreUnavailable(snapshot.outage)
    through, sync = snapshot.history.through_days, snapshot.document("sync")
    return RegionHealth(
        name=config.name,
        ready=snapshot.ready,
        reason=None if snapshot.ready else why_not_ready(service, snapshot),
        stale=is_stale(now, through),
        simulated=config.simulated,
        catalog_age_seconds=None if through is None else (now - through) * SECONDS_PER_DAY,
        publication_age_seconds=None if published_days is None else (now - published_days) * SECONDS_PER_DAY,
        events=snapshot.event_count,
        polls=sync.get("polls", 0),
        poll_failures=sync.get("failures", 0),
        poll_failing=sync_error(service, snapshot) is not None,
        poll_overdue=overdue_since(service, snapshot) is not None,
        failed_fits=tuple(name for name in config.models if snapshot.failure(name)),
    )


def _unreadable(config: RegionConfig, error: Exception) -> RegionHealth:
    return RegionHealth(
        name=config.name,
        ready=False,
        reason=str(error) if isinstance(error, QuakecastError) else f"{config.name} cannot be read.",
        stale=True,
        simulated=config.simulated,
        catalog_age_seconds=None,
        publication_age_seconds=None,
        events=0,
        polls=0,
        poll_failures=0,
        poll_failing=True,
        poll_overdue=True,
        failed_fits=(),
    )
