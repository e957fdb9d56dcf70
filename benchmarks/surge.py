"""A crowd on Today, an advisory and random places, while the first hour after Ridgecrest's M7.1 is replayed.

The hour runs thirty times as fast, so each poll brings one minute. The quiet figure is for the same crowd and
the same polls just before, with no new earthquake.
"""

import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from app.seismicity.aftershock_zone import epicentral_zone, within
from app.seismicity.catalog import Catalog
from app.seismicity.times import iso, to_days
from benchmarks.harness import Result, at_most, california_catalog
from benchmarks.installation import scratch
from benchmarks.load import load
from benchmarks.replayed import REGION, Served, fitted, random_places, serving
from tests.support.event_service import FakeEventService
from tests.support.event_service_answers import as_time
from tests.support.running import eventually
from tests.support.world import write_csv

MAINSHOCK = "ci38457511"
START = datetime(2019, 7, 6, 3, 20, tzinfo=UTC)
SPEED, POLL_SECONDS, QUIET_SECONDS = 30, 2, 20
SURGE_SECONDS = 3600 / SPEED
ADVISORY = f"{REGION}/advisories/{MAINSHOCK}"
CONFIG = """
[regions.california]
preset = "california"
catalog_min_magnitude = 3.0
history_start = "1933-01-01"
"""


def run() -> list[Result]:
    catalog, start_days = california_catalog(), to_days(START)
    before, hour = catalog.between(end_days=start_days), catalog.between(start_days, start_days + 1 / 24)
    zone = epicentral_zone(before[before.ids == MAINSHOCK])
    aftershocks = within(hour, replace(zone, radius_km=zone.radius_km / 2))  # wherever the circle moves
    (config := scratch() / "surge.toml").write_text(CONFIG)
    file = write_csv(scratch() / "surge.csv", _rows(before))
    fits = (["fit", "--model", name] for name in ("poisson", "hmm-2", "smoothed", "ensemble"))
    database = fitted("ridgecrest", [["import", file, "--through", iso(START)], *fits], config=config)
    with FakeEventService() as agency:
        for origin, latitude, longitude, depth_km, magnitude, name in _rows(before):
            agency.add(name, origin, latitude, longitude, magnitude, depth_km, updated=origin)
        settings = {"config": config, "fdsn_url": agency.url, "poll_seconds": POLL_SECONDS}
        with serving(database, START, poll=True, **settings) as server:
            eventually(lambda: server.client.get(ADVISORY).json()["versions"], 600)
            assert server.client.get(ADVISORY).json()["model"] == "ensemble"
            paths = _crowd()
            for path in (next(paths) for _ in range(200)):
                server.client.get(path).raise_for_status()
            quiet = load(server.port, paths, QUIET_SECONDS)
            replay = _Replay(server, agency, hour, aftershocks)
            replay.start()
            used = server.cpu_seconds()
            surge = load(server.port, paths, SURGE_SECONDS)
            cores = (server.cpu_seconds() - used) / SURGE_SECONDS
            replay.join()
    assert quiet.errors == surge.errors == 0, "some requests failed"
    assert replay.wanted <= replay.listed.keys(), "the advisory lacks aftershocks"
    delays = [replay.delay_seconds(name) for name in aftershocks.ids]
    rates = f"{surge.per_second:,.0f} requests a second, and {quiet.per_second:,.0f} when quiet"
    rates += f"; the server had {cores:.0%} of a core"
    typical = f"the slowest of {len(delays)}; the median is {np.median(delays):.2g} s"
    return [
        at_most(
            "A surge's p99, 64 connections", "Itself when quiet", surge.p99_ms, quiet.p99_ms, "ms", 3, rates
        ),
        at_most(
            "From a poll to its event in the advisory", "One poll", max(delays), POLL_SECONDS, "s", 1, typical
        ),
    ]


class _Replay(threading.Thread):
    """Reports each earthquake at its time, and watches the advisory for it."""

    def __init__(self, server: Served, agency: FakeEventService, hour: Catalog, wanted: Catalog) -> None:
        super().__init__(daemon=True)
        self.server, self.agency, self.hour = server, agency, hour
        self.wanted = set(wanted.ids)
        self.reported: dict[str, float] = {}
        self.listed: dict[str, float] = {}

    def run(self) -> None:
        self.server.set_clock(START + timedelta(minutes=1), SPEED)
        began, watching = time.monotonic() - 60 / SPEED, threading.Thread(target=self._watch, daemon=True)
        self.ends = began + SURGE_SECONDS + 60
        watching.start()
        for origin, latitude, longitude, depth_km, magnitude, name in _rows(self.hour):
            due = began + (datetime.fromisoformat(origin) - START).total_seconds() / SPEED
            time.sleep(max(due - time.monotonic(), 0))
            now = START + timedelta(seconds=SPEED * (time.monotonic() - began))
            self.reported[name] = time.monotonic()
            self.agency.add(name, origin, latitude, longitude, magnitude, depth_km, updated=now)
        watching.join()

    def delay_seconds(self, name: str) -> float:
        """From the first search for new events that could find it. A poll's other searches cannot."""
        origin = self.agency.records[name].time
        asked = (
            each.monotonic
            for each in self.agency.requests
            if each.monotonic >= self.reported[name]
            and "includedeleted" not in each.query
            and as_time(each.query["endtime"]) >= origin
        )
        return self.listed[name] - next(asked)

    def _watch(self) -> None:
        """Until all are listed, or for a minute after the last."""
        while time.monotonic() < self.ends and not self.wanted <= self.listed.keys():
            for event in self.server.client.get(ADVISORY).raise_for_status().json()["aftershocks"]:
                self.listed.setdefault(event["id"], time.monotonic())
            time.sleep(0.05)


def _crowd() -> Iterator[str]:
    """What each reader's page asks for."""
    shared = f"{REGION}/forecast", f"{REGION}/advisories?active=true", ADVISORY
    for place in random_places():
        yield from (*shared, f"{REGION}/probability?{place}", f"{REGION}/shaking?{place}")


def _rows(catalog: Catalog) -> Iterator[tuple]:
    for days, latitude, longitude, km, magnitude, name in zip(
        *(c.tolist() for c in catalog.columns), strict=True
    ):
        yield iso(days), latitude, longitude, None if km != km else km, magnitude, name
