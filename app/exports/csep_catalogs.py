"""CSEP's catalogue-forecast format: many simulated catalogues in one CSV file."""

import csv
import io
import math
from collections.abc import Sequence

from app.seismicity.catalog import Catalog
from app.seismicity.times import from_days

_HEADER = "lon", "lat", "mag", "time_string", "depth", "catalog_id", "event_id"


def write_catalogs(catalogs: Sequence[Catalog]) -> bytes:
    """An empty catalogue gets a row with only its number, or a reader would miss those at the end.

    An unknown depth is written as zero, since pyCSEP's depth filters would drop the event otherwise.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_HEADER)
    for number, catalog in enumerate(catalogs):
        if not len(catalog):
            writer.writerow(("", "", "", "", "", number, ""))
        rows = zip(*(column.tolist() for column in catalog.columns), strict=True)
        for time_days, latitude, longitude, depth_km, magnitude, name in rows:
            time = from_days(time_days).replace(tzinfo=None).isoformat(timespec="microseconds")
            depth = 0.0 if math.isnan(depth_km) else depth_km
            writer.writerow((longitude, latitude, magnitude, time, depth, number, name))
    return text.getvalue().encode()
