"""An event service, a configuration and a database around real `quakecast` processes, in real time."""

import itertools
import re
import sys
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import psutil

from app.config.settings import Settings
from app.operations.evaluation.scores import score_publications
from app.operations.forecasting.fit import fit_models
from app.operations.publishing.publish import publish
from app.operations.runtime.sync_once import sync_once
from app.operations.service import Service
from tests.faults.forking import Forked
from tests.support.command import Command
from tests.support.event_service import FakeEventService
from tests.support.running import Server, eventually
from tests.support.world import Clock, quakes, region_table, stock

VALLEY = "/v1/regions/valley"
YEARS = 6


def now():
    return datetime.now(UTC)


class ForkedServer(Server):
    def _start(self):
        return Forked(self._command[3:], self._environment, self._log.name)


class Scheduler(ForkedServer):
    """`quakecast scheduler`."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self._command = [sys.executable, "-m", "app", "scheduler"]

    def _answers(self):
        return True


class Stage:
    """The region `valley` publishes twelve hours from now, so that no day turns while a test runs."""

    def __init__(self, folder, database_url=None, poll_seconds=0.5, years=YEARS, models=("hmm-2",)):
        self.folder, self.began, self.events = folder, now(), FakeEventService()
        self.years, self.models = years, models
        self.rows = quakes(self.began, years) if years else []
        stock(self.events, self.rows)
        self.settings = {
            "config": folder / "regions.toml",
            "database_url": database_url or f"sqlite:///{folder / 'quakecast.db'}",
            "fdsn_url": self.events.url,
            "poll_seconds": poll_seconds,
            "retrospective_years": 0,
            "log_level": "debug",
        }
        self.configure(self.table())
        self._numbers = itertools.count()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.events.down()

    def table(self, name="valley", models=None, years=None, **more):
        start = (self.began - timedelta(365 * (years or self.years) - 2)).date()
        hour = f"{self.began + timedelta(hours=12):%H:%M}"
        return region_table(name, start, models or self.models, publish_at=hour, **more)

    def configure(self, *tables):
        self.settings["config"].write_text("\n".join(tables))

    def serve(self, *arguments, **settings):
        return ForkedServer(*arguments, **self.settings | settings)

    def scheduler(self, **settings):
        return Scheduler(**self.settings | settings)

    def run(self, *arguments):
        """A command, in this process. It must succeed."""
        command = Command(self.folder)
        command.settings |= {f"QUAKECAST_{name.upper()}": str(value) for name, value in self.settings.items()}
        command(*arguments)

    def service(self, clock=now, **settings):
        """In this process, for a `with` block."""
        return closing(Service(Settings(**self.settings | settings), clock))

    def prepare(self, days_ago=0):
        """Leave the database as a service would that last ran then."""
        with self.service(Clock(now() - timedelta(days_ago))) as service:
            valley = service.region("valley")
            sync_once(service, valley)
            assert fit_models(service, valley) == {}
            publish(service, valley)
            score_publications(service, valley)
        self.events.requests.clear()

    def add_event(self, magnitude=4.4, latitude=36.0, longitude=-117.0, ago=timedelta(seconds=1)):
        name = f"new{next(self._numbers)}"
        self.events.add(name, now() - ago, latitude, longitude, magnitude)
        return name

    def polls(self, deletions=False):
        """When each poll's live search arrived, or its search for deletions, by the monotonic clock."""
        return [
            request.monotonic
            for request in list(self.events.requests)
            if "updatedafter" in request.query
            and request.query.get("includedeleted") == ("only" if deletions else None)
        ]

    def wait_for_polls(self, count):
        wanted = len(self.polls()) + count
        eventually(lambda: len(self.polls()) >= wanted, what=f"{count} polls")

    def hang(self, when, after=0):
        """Make the event service hold a request. Returns a function that tells whether it has come."""
        start = len(self.events.requests)
        self.events.fail("hang", times=None, after=after, when=when)
        return lambda: sum(bool(when(r.query)) for r in self.events.requests[start:]) > after


def is_backfill(query):
    start, end = (datetime.fromisoformat(query[key]) for key in ("starttime", "endtime"))
    return "updatedafter" not in query and end - start > timedelta(300)


def event_ids(server, region=VALLEY):
    return [event["id"] for event in server.get(f"{region}/events", limit=20000).json()["events"]]


def trouble(server):
    """What the present forecast says of the service's state. It must still be served."""
    reply = server.get(f"{VALLEY}/forecast")
    assert reply.status_code == 200, reply.text
    return " ".join(text for text in reply.json()["warnings"] if "map model" not in text)


def metric(server, name):
    """`name` includes the labels."""
    return float(re.search(rf"^quakecast_{re.escape(name)} (.+)$", server.get("/metrics").text, re.M)[1])


def leaders(server):
    """The processes that have taken the lead, in order."""
    return [int(pid) for pid in re.findall(r"scheduler of process (\d+) leads valley", server.log)]


def family(server):
    process = psutil.Process(server.process.pid)
    return [process, *process.children(recursive=True)]


def wait_until_gone(processes):
    """Any that outstay the wait are killed, so that a failing test leaves none behind."""

    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    try:
        eventually(lambda: not any(map(alive, processes)), 60, "the processes to end")
    finally:
        for process in filter(alive, processes):
            process.kill()
