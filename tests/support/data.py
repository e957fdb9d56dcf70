"""The real catalogues, read without the product's own readers."""

import csv
import os
from functools import cache
from pathlib import Path

from app.seismicity.catalog import Catalog
from app.seismicity.times import to_days

ROOT = Path(__file__).parents[2]


def shared_folder():
    return Path(os.environ.get("QUAKECAST_TEST_DATA", ROOT.parent / "shared")).resolve()


@cache
def read_catalog(path):
    """The earthquakes of a clean CSV file with ComCat's column names."""
    with open(path, encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row.get("type", "") in ("", "earthquake")]
    columns = [
        [float(row[name] or "nan") for row in rows] for name in ("latitude", "longitude", "mag", "depth")
    ]
    ids = [row.get("id") or f"row{number}" for number, row in enumerate(rows)]
    return Catalog.of([to_days(row["time"]) for row in rows], *columns, ids)
