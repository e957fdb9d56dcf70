"""Which heavy job each region needs next, and the processes that are doing them."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass

from app.config.regions import RegionConfig
from app.models.registry import MODELS
from app.operations.evaluation.scores import retrospective_due, scores_due
from app.operations.forecasting.fit import fits_due
from app.operations.publishing.publish import days_due
from app.operations.runtime.logs import Complaints
from app.operations.runtime.worker import Job, Worker, config_text
from app.operations.service import Service
from app.operations.snapshot import Snapshot

log = logging.getLogger(__name__)

_LANES: dict[Job, str] = {
    "publish": "publish",
    "fit-quick": "quick",
    "score": "quick",
    "fit-slow": "slow",
    "retrospective": "slow",
}
"""One process runs in each lane at a time."""
_FIT_PATIENCE_SECONDS = 1800  # how long a publication waits for a model's first fit, or one after a repair
_TIME_LIMIT_SECONDS = {"publish": 1800, "quick": 6 * 3600, "slow": 6 * 3600}
_REST_POLLS = 10  # after a failure, and between two rounds of scoring; otherwise one
_LARGE_CATALOG = 150_000  # events; each worker holds a copy, so such a region runs one job at a time
_SPARE_SECONDS = 5.0  # how long a worker without a job is kept for the next
_FIRST_FIT_SECONDS = 60.0  # how long one that has compiled ahead is kept


@dataclass(frozen=True)
class _Running:
    job: Job
    config: RegionConfig
    worker: Worker
    started: float


class Jobs:
    def __init__(self, service: Service, complaints: Complaints) -> None:
        self.service, self._complaints = service, complaints
        self._config_text = config_text(service.settings)
        self._running: dict[str, _Running] = {}
        self._spare: dict[Worker, float] = {}  # until when each is kept
        self._rehearsed = False
        self._lock, self._stopped = threading.Lock(), False  # never held while the database is asked
        self._not_before: dict[tuple[Job, str], float] = {}
        self._waiting_since: dict[str, float] = {}
        self._unpublished: set[str] = set()  # regions whose last publication failed

    def tend(self, regions: list[RegionConfig], backfilling: set[str]) -> None:
        """Collect the jobs that have ended, and start those that are due. The demo gives way to the rest."""
        self.collect(regions)
        due: list[tuple[Job, RegionConfig]] = []
        large, unfitted = set(), False
        for config in regions:
            with self._complaints.surviving(f"planning {config.name}"):
                due += [(job, config) for job in self._due(config, config.name in backfilling)]
                snapshot = self.service.snapshot(config)
                unfitted |= config.name in backfilling and not snapshot.fits
                if len(snapshot.history.catalog) > _LARGE_CATALOG:
                    large.add(config.name)
        due.sort(key=lambda pair: (pair[1].simulated, list(_LANES).index(pair[0])))
        with self._lock:
            for job, config in due:
                resting = time.monotonic() < self._not_before.get((job, config.name), 0)
                if not (self._stopped or resting) and (config.name not in large or self._clear(job, config)):
                    self._begin(job, config)
            if unfitted and not (self._rehearsed or self._stopped or self._running or self._spare):
                self._rehearse()
            self._dismiss(time.monotonic())

    def regions(self) -> set[str]:
        """Those with a job under way."""
        return {running.config.name for running in self._running.copy().values()}

    def collect(self, wanted: list[RegionConfig]) -> None:
        """Note the jobs that are over, and end those of other regions, which loses only their time."""
        with self._lock:
            for name in self._waiting_since.keys() - {config.name for config in wanted}:
                self._waiting_since.pop(name, None)
            for lane, running in list(self._running.items()):
                if running.config not in wanted:
                    self._running.pop(lane).worker.end()
                elif (succeeded := running.worker.succeeded()) is not None:
                    self._finish(lane, succeeded)
                elif time.monotonic() - running.started > _TIME_LIMIT_SECONDS[lane]:
                    running.worker.end()
                    self._finish(lane, succeeded=False)

    def stop(self) -> None:
        self._stopped = True
        self.collect([])
        with self._lock:
            self._dismiss()

    def _due(self, config: RegionConfig, backfilling: bool) -> Iterator[Job]:
        snapshot = self.service.snapshot(config)
        if snapshot.outage:
            return
        fits = fits_due(snapshot)
        if days_due(self.service, snapshot):
            waited = time.monotonic() - self._waiting_since.setdefault(config.name, time.monotonic())
            if (
                all(_has_usable_fit(snapshot, name) or snapshot.failure(name) for name in fits)
                or waited > _FIT_PATIENCE_SECONDS
            ):
                yield "publish"
        else:
            self._waiting_since.pop(config.name, None)
        if backfilling:
            return
        if fits:
            yield "fit-slow" if all(MODELS[name].slow for name in fits) else "fit-quick"
        elif retrospective_due(self.service, snapshot):
            yield "retrospective"
        if scores_due(self.service, snapshot):
            yield "score"

    def _clear(self, job: Job, config: RegionConfig) -> bool:
        """Whether the region runs no job. A publication cannot wait, so its first try ends the other."""
        if job == "publish" and "publish" not in self._running and config.name not in self._unpublished:
            for lane in [lane for lane, running in self._running.items() if running.config is config]:
                self._running.pop(lane).worker.end()
        return config.name not in self.regions()

    def _begin(self, job: Job, config: RegionConfig) -> None:
        lane = _LANES[job]
        if lane in self._running and self._running[lane].config.simulated and not config.simulated:
            self._running.pop(lane).worker.end()
        if lane in self._running:
            return
        log.debug("%s: starting %s", config.name, job)
        if worker := next((each for each in self._spare if each.can_do(job)), None):
            del self._spare[worker]
        else:
            self._dismiss()  # so that there are never more processes than lanes
            worker = Worker(self.service.settings, self._config_text)
        worker.begin(job, config.name)
        self._running[lane] = _Running(job, config, worker, time.monotonic())

    def _rehearse(self) -> None:
        """Start the first fit's worker during the backfill, so that its imports and compiling overlap it."""
        worker, self._rehearsed = Worker(self.service.settings, self._config_text), True
        worker.rehearse()
        self._spare[worker] = time.monotonic() + _FIRST_FIT_SECONDS

    def _finish(self, lane: str, succeeded: bool) -> None:
        running, now = self._running.pop(lane), time.monotonic()
        job, name, status = running.job, running.config.name, running.worker.process.poll()
        polls = _REST_POLLS if job == "score" or (not succeeded and job != "publish") else 1
        self._not_before[job, name] = now + polls * self.service.settings.poll_seconds
        self._spare[running.worker] = now + _SPARE_SECONDS
        if job == "publish":
            (self._unpublished.discard if succeeded else self._unpublished.add)(name)
        if status and status < 0 and not succeeded:
            log.warning("%s: %s was ended by signal %d, and will be tried again", name, job, -status)

    def _dismiss(self, now: float = math.inf) -> None:
        """End the spare workers whose time is up, by default all."""
        for worker, until in list(self._spare.items()):
            if now >= until:
                worker.end()
                del self._spare[worker]


def _has_usable_fit(snapshot: Snapshot, model: str) -> bool:
    return model in snapshot.fits and not snapshot.repaired(snapshot.fits[model][-1])
