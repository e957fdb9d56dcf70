"""A catalogue from a textbook ETAS process, simulated without any of the product's kernels."""

from dataclasses import replace
from functools import cache

import numpy as np

from app.models.etas import ETAS
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region

KM_PER_DEGREE = 111.2
DAYS = 6000.0
BACKGROUND_PER_DAY = 0.5
TRUTH = {
    "productivity": 37.0,
    "alpha": 0.8,
    "c_days": 0.02,
    "p": 1.25,
    "width_km": 2.0,
    "rupture_km": 8.0,
    "q": 1.9,
}

REGION = replace(
    Region.of_box("dateline", Box(-22, -18, 178, -178), 3.95), catalog_min_magnitude=3.0, corner_magnitude=6.5
)


def _magnitudes(random, count):
    return 3 - np.log10(1 - random.random(count) * (1 - 10**-3.5))


def simulate(seed):
    random, truth = np.random.default_rng(seed), TRUTH
    count = random.poisson(BACKGROUND_PER_DAY * DAYS)
    longitude = random.uniform(178.5, 181.5, count)
    latitude = -20 + 0.6 * (longitude - 180) + random.normal(0, 0.25, count)
    generations = [
        np.array([random.uniform(0, DAYS, count), latitude, longitude, _magnitudes(random, count)])
    ]
    while generations[-1].size:
        children = random.poisson(truth["productivity"] * 10 ** (truth["alpha"] * (generations[-1][3] - 6)))
        time, latitude, longitude, magnitude = np.repeat(generations[-1], children, axis=1)
        delay, far, turn = random.random((3, len(time)))
        width_km = truth["width_km"] + truth["rupture_km"] * 10 ** ((magnitude - 6) / 2)
        degrees = width_km * np.sqrt(far ** (1 / (1 - truth["q"])) - 1) / KM_PER_DEGREE
        born = np.array(
            [
                time + truth["c_days"] * (delay ** (1 / (1 - truth["p"])) - 1),
                latitude + degrees * np.sin(2 * np.pi * turn),
                longitude + degrees * np.cos(2 * np.pi * turn) / np.cos(np.radians(latitude)),
                _magnitudes(random, len(time)),
            ]
        )
        generations.append(born[:, (born[0] < DAYS) & (degrees < 10)])
    time, latitude, longitude, magnitude = np.concatenate(generations, axis=1)
    return Catalog.of(time, latitude, (longitude + 180) % 360 - 180, magnitude)


@cache
def history():
    return History.of(REGION, simulate(seed=1), Coverage.whole(0.0, DAYS, 3.0))


@cache
def fit():
    return ETAS.fit(Training(history(), 200.0, DAYS))


def with_events(base, *events, through_days=None):
    """`base` and more events, each a time, latitude, longitude and magnitude."""
    old = base.catalog
    columns = zip(
        (old.time_days, old.latitude, old.longitude, old.magnitude), zip(*events, strict=True), strict=True
    )
    catalog = Catalog.of(*map(np.concatenate, columns))
    return History.of(base.region, catalog, Coverage.whole(0.0, through_days or DAYS, 3.0))


@cache
def after_a_shock():
    """Half a day after an M6.5 whose first aftershocks run 35 km north."""
    aftershocks = [(DAYS - 0.45 + 0.01 * n, -20 + 0.008 * n, 179.95, 3.5) for n in range(40)]
    return with_events(history(), (DAYS - 0.5, -20.0, 179.95, 6.5), *aftershocks)
