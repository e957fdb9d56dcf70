"""Which heavy job each region needs next, and the processes that are doing them."""

import logging
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from app.config.regions import RegionConfig
from app.models.registry import MODELS
from app.operations import worker
from app.operations.fit import fits_due
from app.operations.publish import days_due
from app.operations.scores import retrospective_due, scores_due
from app.operations.service import Service
from app.operations.worker import Job

log = logging.getLogger(__name__)

_LANES: dict[Job, str] = {
    "publish": "publish",
    "fit-quick": "quick",
    "score": "quick",
    "fit-slow": "slow",
    "retrospective": "slow",
}
"""One process runs in each lane at a time."""
_FIT_PATIENCE_SECONDS = 1800  # how long a publication waits for a model's first fit
_TIME_LIMIT_SECONDS = 6 * 3600
_REST_POLLS = 10  # after a failure, and between two rounds of scoring


@dataclass(frozen=True)
class _Running:
    job: Job
    region: str
    process: subprocess.Popen[bytes]
    started: float


@dataclass
class Chores:
    service: Service
    _running: dict[str, _Running] = field(default_factory=dict)
    _not_before: dict[tuple[Job, str], float] = field(default_factory=dict)
    _waiting_since: dict[str, float] = field(default_factory=dict)

    def tend(self, regions: list[RegionConfig], backfilling: set[str]) -> None:
        """Collect the jobs that have ended, and start those that are due."""
        self._collect({config.name for config in regions})
        due = [
            (job, config.name) for config in regions for job in self._due(config, config.name in backfilling)
        ]
        for job, region in sorted(due, key=lambda pair: list(_LANES).index(pair[0])):
            if _LANES[job] not in self._running and time.monotonic() >= self._not_before.get(
                (job, region), 0
            ):
                log.debug("%s: starting %s", region, job)
                process = worker.start(job, region, self.service.settings)
                self._running[_LANES[job]] = _Running(job, region, process, time.monotonic())

    def stop(self) -> None:
        """Every job writes in transactions, so ending one loses only its time."""
        self._collect(set())

    def _due(self, config: RegionConfig, backfilling: bool) -> Iterator[Job]:
        snapshot = self.service.snapshot(config)
        if snapshot.outage:
            return
        fits = fits_due(snapshot)
        if days_due(self.service, snapshot):
            waited = time.monotonic() - self._waiting_since.setdefault(config.name, time.monotonic())
            if (
                all(name in snapshot.fits or snapshot.failure(name) for name in fits)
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

    def _collect(self, wanted_regions: set[str]) -> None:
        for lane, running in list(self._running.items()):
            process, now = running.process, time.monotonic()
            if running.region not in wanted_regions or now - running.started > _TIME_LIMIT_SECONDS:
                process.kill()
            elif process.poll() is None:
                continue
            process.communicate()
            del self._running[lane]
            if running.region in wanted_regions and (process.returncode or running.job == "score"):
                polls = 1 if running.job == "publish" else _REST_POLLS
                self._not_before[running.job, running.region] = (
                    now + polls * self.service.settings.poll_seconds
                )
            if running.region in wanted_regions and process.returncode < 0:
                log.warning("%s: %s was ended by signal %d", running.region, running.job, -process.returncode)
