"""The memory of the `world` preset from its first start, with an M9 on its last day.

The thirty years of the world's catalogue are moved to end yesterday. The day after Tohoku then comes again.
"""

import threading
import time
from contextlib import suppress
from datetime import UTC, datetime

import psutil

from app.seismicity.catalog import Catalog
from app.seismicity.times import iso, to_days
from benchmarks.harness import Result, at_most
from benchmarks.installation import scratch, settings_of
from tests.support.data import read_catalog, shared_folder
from tests.support.event_service import FakeEventService
from tests.support.running import Server, eventually

REGION, TOHOKU = "/v1/regions/world", "official20110311054624120_30"
LIMIT_MB, PATIENCE_SECONDS = 1000, 1800


def run() -> list[Result]:
    catalog = read_catalog(shared_folder() / "data" / "world_m4.5_1990_2019.csv")
    (tohoku,) = catalog.time_days[catalog.ids == TOHOKU]
    yesterday = to_days(datetime.now(UTC)) - 1.01
    shift = yesterday - catalog.time_days[-1]
    start = iso(catalog.time_days[0] + shift)[:10]
    (config := scratch() / "world.toml").write_text(
        f'[regions.world]\npreset = "world"\nhistory_start = "{start}"\ntrain_start = "{start}"\n'
    )
    with FakeEventService() as agency:
        _stock(agency, catalog, shift, "")
        _stock(agency, catalog.between(tohoku, tohoku + 1), yesterday - tohoku, "again")
        with Server(**settings_of("world") | {"config": config, "fdsn_url": agency.url}) as server:
            peak = _Peak(server)
            eventually(lambda: server.get(f"{REGION}/publications/latest").is_success, PATIENCE_SECONDS)
            eventually(lambda: "retrospective" in server.get(f"{REGION}/scores").text, PATIENCE_SECONDS)
            starting = peak.take()
            advisory = server.get(f"{REGION}/advisories/again{TOHOKU}").raise_for_status().json()
            assert advisory["versions"], "the M9 got no advisory"
            server.get(f"{REGION}/shaking", latitude=38.3, longitude=140.9).raise_for_status()
            server.get(f"{REGION}/advisories/{TOHOKU}", at=iso(tohoku + shift + 30)).raise_for_status()
            asked = peak.take()
    return [
        at_most(
            "`world` with its workers, up to its first backtest", "The limit", starting, LIMIT_MB, "MB", 1
        ),
        at_most("The same, asked about an M9 now and in the past", "The limit", asked, LIMIT_MB, "MB", 1),
    ]


class _Peak:
    """The highest resident memory of a server and its workers together."""

    def __init__(self, server: Server) -> None:
        self._server, self._bytes = psutil.Process(server.process.pid), 0
        threading.Thread(target=self._watch, daemon=True).start()

    def take(self) -> float:
        """In MB, since the last call."""
        megabytes, self._bytes = self._bytes / 1e6, 0
        return megabytes

    def _watch(self) -> None:
        while self._server.is_running():
            with suppress(psutil.NoSuchProcess):
                family = self._server, *self._server.children(recursive=True)
                self._bytes = max(self._bytes, sum(each.memory_info().rss for each in family))
            time.sleep(0.05)


def _stock(agency: FakeEventService, events: Catalog, shift_days: float, prefix: str) -> None:
    for days, latitude, longitude, km, magnitude, name in zip(
        *(column.tolist() for column in events.columns), strict=True
    ):
        origin = iso(round(days + shift_days, 6))
        agency.add(
            prefix + name, origin, latitude, longitude, magnitude, None if km != km else km, updated=origin
        )
