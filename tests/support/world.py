"""A small made-up region and catalogue, for tests of the whole service."""

import csv
import json
from datetime import UTC, datetime, timedelta

import numpy as np

from app.config.settings import Settings
from app.operations.service import Service
from app.seismicity.times import iso

NOW = datetime(2024, 6, 15, 12, 0, 30, tzinfo=UTC)
COLUMNS = ("time", "latitude", "longitude", "depth", "mag", "id")


class Clock:
    def __init__(self, now=NOW):
        self.now = now

    def __call__(self):
        return self.now

    def advance(self, **span):
        self.now += timedelta(**span)


def region_table(name="valley", start="2012-01-01", models=("hmm-2", "hmm-quadrants"), west=-120, **more):
    """TOML for a box of 6° from 33°N and `west`. Other keys are written as JSON, which TOML reads too."""
    keys = {"min_magnitude": 4.0, "catalog_min_magnitude": 3.5, "cell_degrees": 0.5, "models": models}
    keys |= {"train_start": str(start), "history_start": str(start)} | more
    east = west + 6 if west + 6 <= 180 else west - 354
    lines = [f"[regions.{name}]", f"box = {{ south = 33, north = 39, west = {west}, east = {east} }}"]
    return "\n".join(lines + [f"{key} = {json.dumps(v)}" for key, v in keys.items() if v is not None]) + "\n"


def quakes(end=NOW, years=12, seed=1, west=-120, prefix="xx"):
    """Rows of `COLUMNS` from M3.5 up, oldest first: about 25 mainshocks of M4 a year, and aftershocks."""
    random, days = np.random.default_rng(seed), years * 365
    count = 90 * years
    events = np.column_stack(
        (
            random.uniform(0.1, days, count),
            random.uniform(33.05, 38.95, count),
            random.uniform(west + 0.05, west + 5.95, count),
            3.5 + np.minimum(random.exponential(0.43, count), 3.3),
        )
    )
    parents = np.repeat(events, random.poisson(0.08 * 10 ** (0.9 * (events[:, 3] - 3.5))), axis=0)
    n = len(parents)
    delay = 0.02 * (random.uniform(size=n) ** -4 - 1) + 0.001
    places = parents[:, 1:3] + random.normal(0, 0.03, (n, 2))
    sizes = np.minimum(3.5 + random.exponential(0.4, n), parents[:, 3])
    events = np.vstack((events, np.column_stack((parents[:, 0] - delay, places, sizes))))
    events = events[events[:, 0] > 0.1]
    rows = [
        (
            end - timedelta(seconds=round(ago * 86400)),
            round(y, 3),
            round((x + 180) % 360 - 180, 3),
            8.0,
            round(m, 2),
        )
        for ago, y, x, m in events[np.argsort(-events[:, 0])].tolist()
    ]
    return [(*row, f"{prefix}{number}") for number, row in enumerate(rows)]


def write_csv(path, rows, columns=COLUMNS):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([iso(v) if isinstance(v, datetime) else v for v in row] for row in rows)
    return path


def stock(event_service, rows):
    """Give a `FakeEventService` these rows, each last updated when it happened."""
    for time, latitude, longitude, depth_km, magnitude, name in rows:
        event_service.add(name, time, latitude, longitude, magnitude, depth_km, updated=time)


def make_service(folder, config=None, clock=None, **settings):
    """A `Service` on `folder`, whose clock stands at `NOW` unless one is given."""
    (folder / "regions.toml").write_text(config or region_table(), encoding="utf-8")
    values = {"database_url": f"sqlite:///{folder / 'quakecast.db'}", "config": folder / "regions.toml"}
    return Service(Settings(**values | {"poll_seconds": 0.1} | settings), clock or Clock())
