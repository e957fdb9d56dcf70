"""Several schedulers share many small regions on one PostgreSQL, and one is killed amid its work."""

import json
import re
import time
from collections import Counter
from contextlib import ExitStack
from dataclasses import dataclass

from sqlalchemy import select

from app.operations.publishing.verify import verify_publications
from app.store import documents, outbox, tables
from tests.faults.stage import Stage, family, wait_until_gone
from tests.support.receiver import receiving
from tests.support.running import eventually
from tests.support.world import quakes, stock

YEARS = 3


@dataclass
class Outcome:
    shares_before: list[int]
    shares_after: list[int]
    published_before: int
    takeover_seconds: float
    """From the kill until each of the dead scheduler's regions had been polled by another."""
    events: int
    messages_repeated: int
    """Allowed only for the message that was being sent at the kill."""
    poll_ms: float
    """The schedulers' processor time for each poll, with their planning, once the work is done."""
    scheduler_mb: float


def run_fleet(folder, database_url, regions, schedulers, poll_seconds, models, patience=180):
    """Fails if an event is lost or stored twice, or a day is not published exactly once."""
    wests = {f"r{n:02}": -170 + 8 * n for n in range(regions)}
    with (
        Stage(folder, database_url, poll_seconds, years=0) as stage,
        receiving() as desk,
        ExitStack() as stack,
    ):
        expected = {}
        for seed, (name, west) in enumerate(wests.items()):
            rows = quakes(stage.began, YEARS, seed, west, f"{name}x")
            stock(stage.events, rows)
            expected[name] = [row[-1] for row in rows]
        configured = (stage.table(name, models, YEARS + 0.1, west=west) for name, west in wests.items())
        stage.configure(*configured, desk.table)
        service = stack.enter_context(stage.service())

        def shake():
            for name, west in wests.items():
                expected[name].append(stage.add_event(4.4, longitude=west + 3))

        def rows_of(*columns):
            with service.read() as connection:
                return sorted(map(tuple, connection.execute(select(*columns))))

        def states(names):
            with service.read() as connection:
                return [documents.get(connection, name, "sync") for name in names]

        def polled_since(days, names):
            return all(state.get("cursor_days", 0) > days for state in states(names))

        def polls_made():
            return sum(state.get("polls", 0) for state in states(wests))

        fleet = [stack.enter_context(stage.scheduler()) for _ in range(schedulers)]
        before = eventually(lambda: _even_shares(fleet, wests), patience, "even shares")
        shake()
        victim = eventually(lambda: next(filter(_has_begun_publishing, fleet), None), patience)
        orphans, processes = _led(victim) & wests.keys(), family(victim)
        victim.process.kill()
        killed, killed_days = time.monotonic(), service.now_days()
        published_before = len(rows_of(tables.publications.c.region))
        fleet.remove(victim)
        shake()
        eventually(lambda: polled_since(killed_days, orphans), patience, "the takeover")
        takeover_seconds = time.monotonic() - killed
        wait_until_gone(processes)
        eventually(lambda: len(_announced(desk)) >= regions, patience, "the publications")
        eventually(lambda: not _waiting(service), patience, "the outbox")
        after = eventually(lambda: _even_shares(fleet, wests), patience, "even shares")

        shake()
        shaken_days, spent, polls = service.now_days(), _processor_seconds(fleet), polls_made()
        eventually(lambda: polled_since(shaken_days, wests), patience, "the last events")
        poll_ms = 1000 * (_processor_seconds(fleet) - spent) / max(polls_made() - polls, 1)

        stored = rows_of(tables.revisions.c.region, tables.revisions.c.event_id)
        assert stored == sorted((name, event) for name, events in expected.items() for event in events)
        fits = rows_of(tables.fits.c.region, tables.fits.c.model)
        assert fits == sorted((name, model) for name in wests for model in service.regions[name].models)
        assert rows_of(tables.publications.c.region) == [(name,) for name in wests]
        assert sorted(region for region, _ in _announced(desk)) == list(wests)
        repeated = sum(_announced(desk).values()) - regions
        assert repeated <= 1
        for name in wests:
            assert verify_publications(service, service.regions[name], None, every=True).verified
        assert "Traceback" not in "".join(each.log for each in (victim, *fleet))

        largest = max(family(each)[0].memory_info().rss for each in fleet) / 2**20
        return Outcome(
            before, after, published_before, takeover_seconds, len(stored), repeated, poll_ms, largest
        )


def _led(scheduler):
    led = set()
    for lost, names in re.findall(r"scheduler of process \d+ (no longer )?leads (.+)", scheduler.log):
        led = led - set(names.split(", ")) if lost else led | set(names.split(", "))
    return led


def _even_shares(fleet, regions):
    """How many regions each leads, once every region has one leader. The webhook counts as a duty too."""
    shares = [_led(each) for each in fleet]
    whole = sorted(name for share in shares for name in share if name in regions) == list(regions)
    even = max(map(len, shares)) - min(map(len, shares)) <= 1
    return whole and even and [len(share & regions.keys()) for share in shares]


def _processor_seconds(fleet):
    return sum(sum(family(each)[0].cpu_times()[:2]) for each in fleet)


def _has_begun_publishing(scheduler):
    return "starting publish" in scheduler.log


def _announced(desk):
    messages = [json.loads(body) for _, body in list(desk.received)]
    return Counter((each["region"], each["id"]) for each in messages if each["type"] == "publication")


def _waiting(service):
    with service.read() as connection:
        return outbox.waiting(connection)
