"""Which heavy job each region needs next, and the processes that are doing them."""

import logging
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass

from app.config.regions import RegionConfig
from app.models.registry import MODELS
from app.operations.evaluation.scores import retrospective_due, scores_due
from app.operations.forecasting.fit import fits_due
from app.operations.publishing.publish import days_due
from app.operations.runtime import worker
from app.operations.runtime.logs import Complaints
from app.operations.runtime.worker import Job
from app.operations.service import Service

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
_TIME_LIMIT_SECONDS = {"publish": 1800, "quick": 6 * 3600, "slow": 6 * 3600}
_REST_POLLS = 10  # after a failure, and between two rounds of scoring; otherwise one


@dataclass(frozen=True)
class _Running:
    job: Job
    config: RegionConfig
    process: subprocess.Popen[bytes]
    started: float


class Jobs:
    def __init__(self, service: Service, complaints: Complaints) -> None:
        self.service, self._complaints = service, complaints
        self._config_text = worker.config_text(service.settings)
        self._running: dict[str, _Running] = {}
        self._not_before: dict[tuple[Job, str], float] = {}
        self._waiting_since: dict[str, float] = {}

    def tend(self, regions: list[RegionConfig], backfilling: set[str]) -> None:
        """Collect the jobs that have ended, and start those that are due. The demo gives way to the rest."""
        self._collect(regions)
        due: list[tuple[Job, RegionConfig]] = []
        for config in regions:
            with self._complaints.surviving(f"planning {config.name}"):
                due += [(job, config) for job in self._due(config, config.name in backfilling)]
        for job, config in sorted(due, key=lambda pair: (pair[1].simulated, list(_LANES).index(pair[0]))):
            lane = _LANES[job]
            if time.monotonic() < self._not_before.get((job, config.name), 0):
                continue
            if lane in self._running and self._running[lane].config.simulated and not config.simulated:
                self._end(lane)
            if lane not in self._running:
                log.debug("%s: starting %s", config.name, job)
                process = worker.start(job, config.name, self.service.settings, self._config_text)
                self._running[lane] = _Running(job, config, process, time.monotonic())

    def stop(self) -> None:
        """Every job writes in transactions, so ending one loses only its time."""
        self._collect([])
        self._waiting_since.clear()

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

    def _collect(self, wanted: list[RegionConfig]) -> None:
        for lane, running in list(self._running.items()):
            job, name, now = running.job, running.config.name, time.monotonic()
            if running.config not in wanted:
                self._end(lane)
            elif running.process.poll() is not None or now - running.started > _TIME_LIMIT_SECONDS[lane]:
                status = self._end(lane)
                polls = _REST_POLLS if job == "score" or (status and job != "publish") else 1
                self._not_before[job, name] = now + polls * self.service.settings.poll_seconds
                if status < 0:
                    log.warning("%s: %s was ended by signal %d, and will be tried again", name, job, -status)

    def _end(self, lane: str) -> int:
        process = self._running.pop(lane).process
        process.kill()
        process.communicate()
        return process.returncode
