"""The scheduler: it polls the regions that it leads, starts their heavy jobs, and sends webhooks."""

import logging
import os
import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import partial

from apscheduler.schedulers.background import BackgroundScheduler

from app.config.load import Webhook
from app.config.regions import DEMO, RegionConfig
from app.errors import SourceFailed
from app.operations.health import served_or_configured
from app.operations.publishing.webhooks import deliver
from app.operations.runtime.jobs import Jobs
from app.operations.runtime.logs import Complaints
from app.operations.runtime.polling import Poller
from app.operations.runtime.tasks import StopSignal, Task
from app.operations.service import Service
from app.store.leadership import Lead, open_leadership

log = logging.getLogger(__name__)

MISFIRE_GRACE_SECONDS = 900
LEAST_PATIENCE_SECONDS = 15.0
"""A silent leader loses its locks after this long, or after 1.5 polls if that is longer."""
_STOP_SECONDS = 3.0
_REGIONS_PLANNED_PER_SECOND = 20  # each costs a few queries


class Scheduler:
    """Any number may run against one database. Each region and each webhook is a duty that one of them leads.

    To add work, use `polling.after_poll` for a step after each poll, or `_every` in `start` for a timer.
    """

    def __init__(self, service: Service) -> None:
        self.service, settings = service, service.settings
        self._beat_seconds = min(settings.poll_seconds / 3, 2.0)
        self._patience_seconds = max(1.5 * settings.poll_seconds, LEAST_PATIENCE_SECONDS)
        self._leadership = open_leadership(service.database, self._patience_seconds)
        self._lead, self._confirmed, self._declining_until = Lead(), 0.0, 0.0
        self._served, self._planned = set(service.config.regions), 0.0
        self._pollers = {
            name: Poller(service, config, partial(self.leads, name))
            for name, config in service.regions.items()
        }
        self._complaints = Complaints()
        self._jobs = Jobs(service, self._complaints)
        self._tasks: dict[str, Task] = {}
        self.timers = BackgroundScheduler(
            job_defaults={"coalesce": True, "max_instances": 1, "misfire_grace_time": MISFIRE_GRACE_SECONDS},
            timezone=UTC,
        )

    def start(self) -> None:
        regions, poll_seconds = self.service.regions, self.service.settings.poll_seconds
        for n, (name, config) in enumerate(regions.items()):
            # Spread over the interval, so that an event service is not asked for all regions at once.
            first = poll_seconds * (1 + n / len(regions))
            self._every(poll_seconds, f"sync {name}", partial(self._poll, config), first)
        for hook in self.service.config.webhooks.values():
            self._every(self._beat_seconds, _duty(hook), partial(self._deliver, hook))
        self._every(self._beat_seconds, "jobs", self._tend)
        self._every(self._beat_seconds, "lead", self._claim, first_seconds=0)
        self.timers.start()

    def stop(self) -> None:
        """Returns within seconds, whatever hangs. Every write is a transaction, so none is left half done."""
        self._complaints.muted = True
        self.timers.shutdown()
        for task in self._tasks.values():
            task.stop()
        self._jobs.stop()  # first, since a poll may be waiting for a worker's transaction
        if not self._tasks_end():
            self.service.database.interrupt()
            self._tasks_end()
        self._lead = Lead()
        self._leadership.release()
        for poller in self._pollers.values():
            poller.close()

    def leads(self, duty: str) -> bool:
        """A lead that has not been confirmed in time may already be another's."""
        return duty in self._lead.duties and time.monotonic() - self._confirmed < self._patience_seconds

    def led(self) -> list[RegionConfig]:
        return [config for name, config in self.service.regions.items() if self.leads(name)]

    def stuck(self) -> list[str]:
        """The tasks that hang beyond every deadline. Only a restart frees what they hold."""
        return [name for name, task in self._tasks.items() if task.stuck]

    def _every(
        self,
        seconds: float,
        name: str,
        work: Callable[[StopSignal], None],
        first_seconds: float | None = None,
    ) -> None:
        """A timer, which runs whether or not this scheduler leads anything."""
        task = self._tasks[name] = Task(name, work, self.service.settings.stall_seconds, self._complaints)
        first = datetime.now(UTC) + timedelta(seconds=seconds if first_seconds is None else first_seconds)
        self.timers.add_job(task.launch, "interval", seconds=seconds, id=name, name=name, next_run_time=first)

    def _tasks_end(self) -> bool:
        deadline = time.monotonic() + _STOP_SECONDS
        return all(task.join(deadline) for task in self._tasks.values())

    def _claim(self, stop: StopSignal) -> None:
        lead, began = Lead(), time.monotonic()
        try:
            self.service.migrate()
            lead = self._leadership.claim(*self._wishes())
        finally:
            if not stop.is_set():
                self._adopt(lead, began)

    def _wishes(self) -> tuple[set[str], set[str], set[str]]:
        """The duties that are asked for, declined and busy.

        After a stall, the scheduler asks for a while only for the regions on which it is making progress.
        """
        now, limit = time.monotonic(), self.service.settings.stall_seconds
        duties = self._served | set(map(_duty, self.service.config.webhooks.values()))
        led = self._served & self._lead.duties
        stalled = {name for name in led if now - self._pollers[name].progressed > limit}
        if stalled:
            if now > self._declining_until:
                names = ", ".join(sorted(stalled))
                log.warning("No progress on %s for %.0f s. Any other scheduler may take over", names, limit)
            self._declining_until = now + limit
        asked = led - stalled if now < self._declining_until else duties
        busy = {name for name in led if self._tasks[f"sync {name}"].running} | self._jobs.regions()
        busy |= {name for name in duties - self._served if self._tasks[name].running}
        return asked, duties - asked, busy - stalled

    def _adopt(self, lead: Lead, confirmed: float) -> None:
        gained, lost = lead.duties - self._lead.duties, self._lead.duties - lead.duties
        for names, verb in ((lost, "no longer leads"), (gained, "leads")):
            if names:
                log.info("The scheduler of process %d %s %s", os.getpid(), verb, ", ".join(sorted(names)))
        if lead.beside_sole_leader and not self._lead.beside_sole_leader:
            log.warning(
                "A scheduler of an earlier release is running. Polls are left to it while it makes them"
            )
        regions = sorted(gained & self._pollers.keys())
        for name in regions:
            self._pollers[name].take_over()
        self._lead, self._confirmed = lead, confirmed
        self.service.caches.pinned = lead.duties
        if lost:
            self._jobs.collect(self.led())
        for name in regions:
            self._tasks[f"sync {name}"].launch()
        if regions:
            self._tasks["jobs"].launch()

    def _poll(self, config: RegionConfig, stop: StopSignal) -> None:
        if self.leads(config.name):
            poller = self._pollers[config.name]
            first = poller.backfilling
            try:
                poller.poll(stop, self._lead.beside_sole_leader)
            except SourceFailed:
                if not stop.is_set():
                    self._offer_demo(config)
                raise
            if first:  # the first fit need not wait for the next beat
                self._tasks["jobs"].launch()

    def _deliver(self, hook: Webhook, stop: StopSignal) -> None:
        if self.leads(_duty(hook)):
            # A sole leader sends them too, so only what it has left waiting is sent from here.
            head_start = self._patience_seconds if self._lead.beside_sole_leader else 0
            deliver(self.service, hook, stop, head_start)

    def _tend(self, stop: StopSignal) -> None:
        if time.monotonic() - self._planned < len(self._lead.duties) / _REGIONS_PLANNED_PER_SECOND:
            return
        self._planned = time.monotonic()
        self._served = {config.name for config in served_or_configured(self.service)}
        self._jobs.tend(self.led(), {name for name, poller in self._pollers.items() if poller.backfilling})

    def _offer_demo(self, failed: RegionConfig) -> None:
        """Start the demo when an event service is out of reach and no region has anything stored."""
        service, demo = self.service, self.service.regions[DEMO]
        empty = not any(
            service.overview(config).catalog_revision for config in service.config.regions.values()
        )
        if empty and service.overview(demo).stamp == 0:
            log.warning("%s has no data, so the simulated region `%s` is served meanwhile", failed.name, DEMO)
            with service.write(demo):
                pass  # taking its lock creates the region
            self._served = self._served | {DEMO}
            self._tasks["lead"].launch()


def _duty(hook: Webhook) -> str:
    return f"webhook {hook.name}"
