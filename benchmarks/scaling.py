"""The cost of an import, and of one new event, when the history is ten times as long."""

import os
import time
from datetime import UTC, datetime, timedelta
from statistics import median

from app.config.settings import Settings
from app.operations.catalog.sync import Sync, open_source
from app.operations.forecasting.context import context_at
from app.operations.forecasting.forecast import forecast
from app.operations.service import Service
from app.seismicity.times import iso
from benchmarks.harness import Result, at_most
from benchmarks.installation import catalog_file, complete, fitted_copy, start
from tests.support.event_service import FakeEventService
from tests.support.world import Clock

EVENTS = 25


def run() -> list[Result]:
    complete("warm", "import", catalog_file(1))
    (short_s, short_mb), (long_s, long_mb) = _import(1), _import(10)
    short_ms, long_ms = _new_events()
    return [
        at_most("Import 10× the catalogue: time", "Itself on 1×", long_s, short_s, "s", 12),
        at_most("Import 10× the catalogue: peak memory", "Itself on 1×", long_mb, short_mb, "MB", 12),
        at_most(
            "One new event to an updated forecast, 10× the history",
            "Itself on 1×",
            long_ms,
            short_ms,
            "ms",
            1.5,
        ),
    ]


def _import(copies: int) -> tuple[float, float]:
    file, began = catalog_file(copies), time.perf_counter()
    _, status, usage = os.wait4(start(f"import-{copies}", "import", file).pid, 0)
    assert status == 0
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def _new_events() -> tuple[float, float]:
    """A poll over loopback, the store, every model's forward variables and the default forecast."""
    short, long = fitted_copy("short"), fitted_copy("long")
    for name, copies in (("short", 1), ("long", 10)):
        complete(
            name,
            "import",
            catalog_file(copies),
            "--min-magnitude",
            2.5,
            "--since",
            "1100-01-01",
            "--through",
            iso(datetime.now(UTC)),
        )
    clock, took, answers = Clock(datetime.now(UTC)), ([], []), [None, None]
    with FakeEventService(clock=clock) as agency:
        services = [
            Service(Settings(database_url=s["database_url"], fdsn_url=agency.url), clock)
            for s in (short, long)
        ]
        syncs = [Sync(each, each.region(None), open_source(each, each.region(None))) for each in services]
        for n in range(EVENTS):
            clock.advance(minutes=20)
            agency.add(
                f"us{n}", clock() - timedelta(seconds=1), 33 + n % 9, -116 - n % 9 * 0.8, 4.1 + n / 100
            )
            for side, sync in enumerate(syncs):
                began = time.perf_counter()
                sync.run()
                answers[side] = forecast(context_at(sync.service, sync.config))
                took[side].append(time.perf_counter() - began)
            assert answers[0].last_event == answers[1].last_event
            assert abs(answers[0].horizons[0].probability - answers[1].horizons[0].probability) < 1e-9
    return 1000 * median(took[0][3:]), 1000 * median(took[1][3:])
