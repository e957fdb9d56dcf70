"""The memory of an API process that is asked about many regions the size of California."""

import sqlite3
import time
from contextlib import closing
from datetime import UTC, datetime

import psutil

from app.seismicity.times import iso
from benchmarks.harness import Result, at_most
from benchmarks.installation import catalog_file, scratch, settings_of
from tests.support.running import Server, quakecast

REGIONS, HEADROOM_MB = 20, 60
QUICK = ["hmm-2", "smoothed", "hmm-quadrants", "clustering"]
ROUTES = ("forecast", "rate-map", "probability?latitude=34&longitude=-118", "forecast?at={at}")


def run() -> list[Result]:
    names = [f"copy-{n}" for n in range(REGIONS)]
    settings = _installed(names)
    with Server("--no-scheduler", **settings, memory_mb=1_000_000) as server:
        one, _ = _visit(server, names[:1])
        unlimited, _ = _visit(server, names)
    limit = round(one + HEADROOM_MB)
    with Server("--no-scheduler", **settings, memory_mb=limit) as server:
        began = time.perf_counter()
        assert len(server.get("/v1/regions").json()["regions"]) == REGIONS
        listing = time.perf_counter() - began
        peak, seconds = _visit(server, names)
    note = (
        f"With no limit it grew from {one:.0f} MB to {unlimited:.0f} MB. The first list of regions "
        f"took {listing:.1f} s, and the first forecast of a region that was not in memory {seconds:.1f} s."
    )
    return [
        at_most(f"An API process after each of {REGIONS} regions", "Its limit", peak, limit, "MB", 1.1, note)
    ]


def _installed(names: list[str]) -> dict[str, object]:
    """One region is imported and fitted, and its rows are copied for the others."""
    config = scratch() / "copies.toml"
    config.write_text(
        "".join(f'[regions.{name}]\npreset = "california"\nmodels = {QUICK}\n' for name in names)
    )
    settings = settings_of("copies") | {"config": config}
    for command in (("import", catalog_file(1), "--through", iso(datetime.now(UTC))), ("fit",)):
        done = quakecast(*command, "--region", names[0], **settings)
        assert done.returncode == 0, done.stderr
    with closing(sqlite3.connect(scratch() / "copies.db")) as connection, connection:
        for table in ("regions", "revisions", "coverage", "fits", "documents"):
            key = "name" if table == "regions" else "region"
            columns = [row[1] for row in connection.execute(f"PRAGMA table_info({table})")]
            rest = ", ".join(column for column in columns if column not in (key, "id"))
            copy = f"INSERT INTO {table} ({key}, {rest}) SELECT ?, {rest} FROM {table} WHERE {key} = ?"
            connection.executemany(copy, [(name, names[0]) for name in names[1:]])
    return settings


def _visit(server: Server, names: list[str]) -> tuple[float, float]:
    """The largest resident size in MB after a region's requests, and the median time of its first."""
    process, sizes, firsts = psutil.Process(server.process.pid), [], []
    at = f"{datetime.now(UTC).year - 1}-01-01"
    for name in names:
        for route in ROUTES:
            reply = server.client.get(f"/v1/regions/{name}/{route.format(at=at)}")
            assert reply.status_code == 200, reply.text
            if route == ROUTES[0]:
                firsts.append(reply.elapsed.total_seconds())
        sizes.append(process.memory_info().rss / 2**20)
    return max(sizes), sorted(firsts)[len(firsts) // 2]
