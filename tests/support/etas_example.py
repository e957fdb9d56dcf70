"""The California example of the `etas` package 3.0.0, and the fit that the package gave for it."""

import csv

from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.grid import Grid
from app.seismicity.history import History
from app.seismicity.region import Region
from app.seismicity.times import to_days

OUTLINE = (
    (-125.7, 43.5), (-118.5, 43.5), (-118.5, 39.7), (-113.6, 36.1), (-112.6, 34.6), (-112.6, 34.3),
    (-113.1, 32.7), (-113.2, 31.8), (-114.5, 31.2), (-117.1, 31.0), (-117.4, 31.1), (-118.3, 31.5),
    (-118.8, 32.4), (-121.3, 33.3), (-122.0, 34.0), (-124.3, 37.5), (-125.9, 40.0), (-125.9, 40.5),
    (-125.7, 43.0),
)  # fmt: skip

PACKAGE_FIT = {
    "log10_mu": -7.429,
    "log10_k0": -2.466,
    "a": 1.723,
    "log10_c": -3.142,
    "omega": -0.043,
    "log10_tau": 3.709,
    "log10_d": -0.332,
    "gamma": 1.189,
    "rho": 0.559,
}
PACKAGE_SECONDS = 73.0


def example_training(shared):
    """Sources from 1971, and targets from 1981 to the end of 2006."""
    with open(shared / "data" / "etas_example_m3.6_1971_2006.csv", encoding="utf-8", newline="") as file:
        rows = [
            (to_days(row["time"][:26]), *(float(row[key]) for key in ("latitude", "longitude", "magnitude")))
            for row in csv.DictReader(file)
        ]
    region = Region("example", OUTLINE, Grid.of_polygon(OUTLINE, 0.05), 3.6, 3.6, margin_degrees=0)
    first, start, end = map(to_days, ("1971-01-01", "1981-01-01", "2007-01-01"))
    history = History.of(region, Catalog.of(*zip(*rows, strict=True)), Coverage.whole(first, end))
    return Training(history, start, end)
