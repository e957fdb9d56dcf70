"""What every operation needs: the configuration, the database, the clock, and caches of what it has read."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime

from sqlalchemy import Connection

from app.config.load import load_config
from app.config.regions import DEMO, RegionConfig, demo_config
from app.config.settings import Settings, load_settings
from app.errors import InvalidInput, StoreUnavailable, UnknownName
from app.models.hmm.model import Hmm
from app.models.registry import MODELS
from app.operations.caches import Caches, RegionCache
from app.operations.caches import LoadedFit as LoadedFit
from app.operations.snapshot import Snapshot, read_snapshot, read_timeline
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from app.store import fits, forward, regions
from app.store.database import Database
from app.store.fits import StoredFit
from app.store.migrate import migrate

Progress = Callable[[str, int, int], None]
"""Told what is being done, the steps done, and the steps in all."""

_RETRY_SECONDS = 2.0
_COUNTERS_SECONDS = 5.0  # every request waits for the change counters
_SUPERSEDED_FITS_KEPT = 4


def no_progress(what: str, done: int, total: int) -> None:
    pass


class Service:
    """Touches the database only when first used, and migrates it then. Safe to share between threads."""

    def __init__(
        self, settings: Settings | None = None, clock: Callable[[], datetime] = lambda: datetime.now(UTC)
    ) -> None:
        self.settings = settings or load_settings()
        self.config = load_config(self.settings.config, self.settings.presets, self.settings.chosen_fdsn_url)
        self.database = Database(
            self.settings.database_url.get_secret_value(), self.settings.database_timeout_seconds
        )
        self.clock = clock
        self.regions = self.config.regions | {DEMO: demo_config()}
        self.unsaved_errors: dict[str, str] = {}
        """Each region's last failed sync, where the database could not take the news."""
        self.writes = 0
        """Counts this process's commits, so that its own caches need not wait to learn of them."""
        self.caches = Caches(self.settings.memory_mb << 20)
        self._overviews: dict[str, Snapshot] = {}
        self._migration_lock, self._migrated = threading.Lock(), False
        self._outage: tuple[float, str] | None = None

    def now_days(self) -> float:
        return to_days(self.clock())

    def minute_days(self) -> float:
        """Now, rounded down to the minute."""
        return to_days(self.clock().replace(second=0, microsecond=0))

    def region(self, name: str | None) -> RegionConfig:
        """The named region, or the only one."""
        if name is None and len(self.config.regions) > 1:
            raise InvalidInput(f"Choose a region with --region: {', '.join(self.config.regions)}.")
        if (chosen := next(iter(self.config.regions)) if name is None else name) not in self.regions:
            raise UnknownName("region", chosen, self.config.regions)
        return self.regions[chosen]

    def served(self) -> list[RegionConfig]:
        """The configured regions and, from its start until one of them is ready, the demo."""
        real = list(self.config.regions.values())
        if (
            any(self.overview(config).ready for config in real)
            or self.overview(self.regions[DEMO]).stamp == 0
        ):
            return real
        return [*real, self.regions[DEMO]]

    @contextmanager
    def read(self, timeout_seconds: float | None = None) -> Iterator[Connection]:
        if self._outage and time.monotonic() < self._outage[0]:
            raise StoreUnavailable(self._outage[1])
        try:
            self.migrate()
            with self.database.read(timeout_seconds) as connection:
                yield connection
        except StoreUnavailable as error:
            self._outage = time.monotonic() + _RETRY_SECONDS, str(error)
            raise

    @contextmanager
    def write(self, config: RegionConfig) -> Iterator[Connection]:
        """A transaction that holds the region's lock."""
        self.migrate()
        with self.database.write() as connection:
            regions.lock(connection, config.name)
            yield connection
        self.writes, self._outage = self.writes + 1, None

    def migrate(self) -> None:
        if not self._migrated:
            with self._migration_lock:
                migrate(self.database)
                self._migrated = True

    def stamps(self) -> dict[str, int] | None:
        """Each region's change counter. None while the database is away."""
        try:
            with self.read(min(_COUNTERS_SECONDS, self.database.timeout_seconds)) as connection:
                return regions.stamps(connection)
        except StoreUnavailable:
            return None

    def snapshot(self, config: RegionConfig) -> Snapshot:
        """The region as it is now or, while the database is away, as it was last seen."""
        return self._refreshed(self.caches.use(config.name), config)

    def overview(self, config: RegionConfig) -> Snapshot:
        """A snapshot for lists and probes, which loads no region: its catalogue may be left empty."""
        if (cache := self.caches.peek(config.name)) and cache.snapshot:
            return self._refreshed(cache, config)
        last = self._overviews.get(config.name)
        try:
            with self.read() as connection:
                self._overviews[config.name] = read_snapshot(connection, config, last, with_events=False)
        except StoreUnavailable as error:
            if last is None:
                raise
            return replace(last, outage=str(error))
        return self._overviews[config.name]

    def _refreshed(self, cache: RegionCache, config: RegionConfig) -> Snapshot:
        with cache.lock:
            try:
                with self.read() as connection:
                    cache.snapshot = read_snapshot(connection, config, cache.snapshot)
            except StoreUnavailable as error:
                if cache.snapshot is None:
                    raise
                return replace(cache.snapshot, outage=str(error))
            return cache.snapshot

    def timeline(self, snapshot: Snapshot) -> Timeline:
        """Every version of the snapshot's events."""
        cache, covered = self.caches.use(snapshot.config.name), snapshot.history.coverage
        known = cache.timeline
        if known is None or known[0] != snapshot.catalog_revision:
            with self.read() as connection:
                timeline = read_timeline(connection, snapshot.config, snapshot.catalog_revision, covered)
            known = cache.timeline = snapshot.catalog_revision, timeline
        return replace(known[1], coverage=covered)

    def load(self, snapshot: Snapshot, stored: StoredFit) -> LoadedFit:
        """A fit's model, which resumes from its stored forward variables."""
        cache = self.caches.peek(snapshot.config.name) or self.caches.use(snapshot.config.name)
        if loaded := cache.fits.get(stored):
            return loaded
        with self.read() as connection:
            parameters, diagnostics = fits.contents(connection, stored.id)
            model = MODELS[stored.model].load(snapshot.config.region, parameters)
            if isinstance(model, Hmm):
                model.checkpoint = forward.load(connection, stored.id)
        outdated = MODELS[stored.model].outdated(parameters)
        with cache.lock:
            active = {versions[-1] for versions in snapshot.fits.values()}
            for old in [fit for fit in cache.fits if fit not in active][:-_SUPERSEDED_FITS_KEPT]:
                del cache.fits[old]
            return cache.fits.setdefault(stored, LoadedFit(stored, model, diagnostics, outdated))

    def close(self) -> None:
        self.database.close()
