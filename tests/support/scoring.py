"""Small hand-made inputs for the tests of scores."""

import json
from dataclasses import asdict, replace

import numpy as np
from pydantic import TypeAdapter

from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region

REGION = replace(Region.of_box("square", Box(32, 38, -121, -115), 3.95, 0.5), catalog_min_magnitude=3.0)


def history_of(times, end, magnitude=4.0, latitude=35.2, longitude=-117.2, coverage=None, region=REGION):
    """Events at `times`, all in one place unless told, in a catalogue that is whole from day 0 to `end`."""
    columns = np.broadcast_arrays(np.array(times, dtype=float), latitude, longitude, magnitude)
    return History.of(region, Catalog.of(*columns), coverage or Coverage.whole(0, end))


def clustered_catalog(seed, days, region=REGION, prefix="e"):
    """Scattered earthquakes from M3, a few a week, the larger ones followed by aftershocks."""
    random, grid = np.random.default_rng(seed), region.grid
    count = random.poisson(0.4 * days)
    time = random.uniform(0, days, count)
    latitude, longitude = (
        random.uniform(grid.south, grid.north, count),
        random.uniform(grid.west, grid.east, count),
    )
    magnitude = 3 + np.minimum(random.exponential(0.5, count), 3.5)
    parent = np.repeat(np.arange(count), random.poisson(0.12 * 10 ** (0.8 * (magnitude - 3))))
    time = np.append(time, time[parent] + 0.05 * random.pareto(0.3, len(parent)))
    latitude, longitude = (
        np.append(degrees, degrees[parent] + random.normal(0, 0.04, len(parent)))
        for degrees in (latitude, longitude)
    )
    magnitude = np.append(magnitude, 3 + np.minimum(random.exponential(0.43, len(parent)), 3.5)).round(2)
    ids = [f"{prefix}{number}" for number in range(len(time))]
    return Catalog.of(time, latitude, longitude, magnitude, ids=ids).between(0, days)


def assert_plain(scores):
    """The scores are strict JSON, and Pydantic reads them back unchanged."""
    text = json.dumps(asdict(scores), allow_nan=False)
    assert TypeAdapter(type(scores)).validate_json(text) == scores
