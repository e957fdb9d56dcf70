"""What every operation needs: the configuration, the database, the clock, and caches of what it has read."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection

from app.config.load import load_config
from app.config.regions import DEMO, RegionConfig, demo_config
from app.config.settings import Settings, load_settings
from app.errors import InvalidInput, StoreUnavailable, UnknownName
from app.models.hmm.model import Hmm
from app.models.protocols import Model
from app.models.registry import MODELS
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
_SUPERSEDED_FITS_KEPT = 4


def no_progress(what: str, done: int, total: int) -> None:
    pass


@dataclass(frozen=True)
class LoadedFit:
    stored: StoredFit
    model: Model
    diagnostics: dict[str, Any]
    outdated: bool


@dataclass
class _Cache:
    lock: threading.Lock = field(default_factory=threading.Lock)
    snapshot: Snapshot | None = None
    timeline: tuple[int, Timeline] | None = None
    fits: dict[StoredFit, LoadedFit] = field(default_factory=dict)


class Service:
    """Touches the database only when first used, and migrates it then. Safe to share between threads."""

    def __init__(
        self, settings: Settings | None = None, clock: Callable[[], datetime] = lambda: datetime.now(UTC)
    ) -> None:
        self.settings = settings or load_settings()
        self.config = load_config(self.settings.config, self.settings.presets, self.settings.chosen_fdsn_url)
        self.database = Database(self.settings.database_url.get_secret_value())
        self.clock = clock
        self.regions = self.config.regions | {DEMO: demo_config()}
        self.unsaved_errors: dict[str, str] = {}
        """Each region's last failed sync, where the database could not take the news."""
        self.writes = 0
        """Counts this process's commits, so that its own caches need not wait to learn of them."""
        self._caches = {name: _Cache() for name in self.regions}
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
            any(self.snapshot(config).ready for config in real)
            or self.snapshot(self.regions[DEMO]).stamp == 0
        ):
            return real
        return [*real, self.regions[DEMO]]

    @contextmanager
    def read(self) -> Iterator[Connection]:
        if self._outage and time.monotonic() < self._outage[0]:
            raise StoreUnavailable(self._outage[1])
        try:
            self.migrate()
            with self.database.read() as connection:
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
        """What changes whenever a region's data do. None while the database is away."""
        try:
            with self.read() as connection:
                return regions.stamps(connection)
        except StoreUnavailable:
            return None

    def snapshot(self, config: RegionConfig) -> Snapshot:
        """The region as it is now or, while the database is away, as it was last seen."""
        cache = self._caches[config.name]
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
        cache, covered = self._caches[snapshot.config.name], snapshot.history.coverage
        known = cache.timeline
        if known is None or known[0] != snapshot.catalog_revision:
            with self.read() as connection:
                timeline = read_timeline(connection, snapshot.config, snapshot.catalog_revision, covered)
            known = cache.timeline = snapshot.catalog_revision, timeline
        return replace(known[1], coverage=covered)

    def load(self, snapshot: Snapshot, stored: StoredFit) -> LoadedFit:
        """A fit's model, which resumes from its stored forward variables."""
        cache = self._caches[snapshot.config.name]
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
