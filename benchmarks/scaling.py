"""The cost of an import, a fit, a first forecast and one new event, with ten times the events."""

import time
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from app.config.settings import Settings
from app.operations.catalog.sync import Sync, open_source
from app.operations.forecasting.context import context_at
from app.operations.forecasting.forecast import forecast
from app.operations.service import Service
from app.seismicity.catalog import Catalog
from app.seismicity.times import iso
from benchmarks.harness import Result, at_most, california_catalog
from benchmarks.installation import catalog_file, complete, fitted_copy, scratch, settings_of, usage
from tests.support.event_service import FakeEventService
from tests.support.running import environment
from tests.support.world import Clock, write_csv

EVENTS = 25


def run() -> list[Result]:
    complete("warm", "import", catalog_file(1))
    (short_s, short_mb), (long_s, long_mb) = _import(1), _import(10)
    short_ms, long_ms = _new_events()
    return [
        at_most("Import 10× the catalogue: CPU time", "Itself on 1×", long_s, short_s, "s", 12),
        at_most("Import 10× the catalogue: peak memory", "Itself on 1×", long_mb, short_mb, "MB", 12),
        at_most(
            "One new event to an updated forecast, 10× the history",
            "Itself on 1×",
            long_ms,
            short_ms,
            "ms",
            1.5,
        ),
        *densities(),
    ]


def densities() -> list[Result]:
    """California from M3.95, 2.95 and 1.95. Only the second step passes the caps."""
    etas_costs(3.95)  # compiles
    costs = {magnitude: etas_costs(magnitude) for magnitude in (3.95, 2.95, 1.95)}
    return [
        at_most(
            f"`etas` from M{dense}: {job}", f"Itself from M{thin}", ours, costs[thin][job, unit], unit, 12
        )
        for thin, dense in ((3.95, 2.95), (2.95, 1.95))
        for (job, unit), ours in costs[dense].items()
    ]


def etas_costs(min_magnitude: float) -> dict[tuple[str, str], float]:
    """CPU time and peak memory of whole commands, on a new database that is stored from this magnitude."""
    name = f"dense-{min_magnitude}-{time.monotonic_ns()}"
    (config := scratch() / f"{name}.toml").write_text(
        f'[regions.dense]\npreset = "california"\ncatalog_min_magnitude = {min_magnitude}\n'
    )

    cost = partial(usage, environment(**settings_of(name) | {"config": config}))
    cost("import", _dense_file(min_magnitude), "--min-magnitude", min_magnitude)
    fit_s, fit_mb = cost("fit", "--model", "etas")
    forecast_s, forecast_mb = cost("forecast", "--model", "etas", "--at", "2019-07-07")
    return {
        ("fit", "s"): fit_s,
        ("memory of the fit", "MB"): fit_mb,
        ("first forecast", "s"): forecast_s,
        ("memory of the forecast", "MB"): forecast_mb,
    }


def _dense_file(min_magnitude: float) -> Path:
    """The real events, which start at M3, and below that simulated ones near them, with a b-value of 1."""
    real, random = california_catalog(), np.random.default_rng(0)
    span = max(2.995 - min_magnitude, 0.0)
    near = real[np.sort(random.integers(len(real), size=round(len(real) * (10**span - 1))))]
    lag_days = random.choice((-1, 1), len(near)) * 10 ** random.uniform(-3, 2, len(near))
    north, east = random.normal(0, 0.03, (2, len(near)))
    magnitude = min_magnitude - np.log10(random.uniform(10**-span, 1, len(near)))
    small = Catalog.of(near.time_days + lag_days, near.latitude + north, near.longitude + east, magnitude)
    rows = (
        (iso(round(days, 6)), round(y, 4), round(x, 4), "" if km != km else km, round(size, 2), "")
        for events in (real.above(min_magnitude), small.between(*real.time_days[[0, -1]]))
        for days, y, x, km, size, _ in zip(*(column.tolist() for column in events.columns), strict=True)
    )
    return write_csv(scratch() / f"dense-{min_magnitude}.csv", rows)


def _import(copies: int) -> tuple[float, float]:
    return usage(environment(**settings_of(f"import-{copies}")), "import", catalog_file(copies))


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
