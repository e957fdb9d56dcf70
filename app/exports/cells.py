"""Cells as JSON, GeoJSON and CSV, with longitudes within ±180° as catalogues have them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from app.exports.encoding import to_json
from app.seismicity.arrays import Floats
from app.seismicity.geodesy import unwrap
from app.seismicity.grid import Grid


def wrapped(longitude: Floats) -> Floats:
    """Longitudes from −180° up to, but not including, 180°."""
    return np.round(unwrap(longitude, 0.0), 9) + 0.0


def feature_collection(
    members: dict[str, Any],
    longitude: Floats,
    latitude: Floats,
    cell_degrees: float,
    properties: Iterable[dict[str, Any]],
) -> bytes:
    """One feature for each south-west corner, with `members` beside them as foreign members (RFC 7946)."""
    wests = wrapped(longitude)
    easts, norths = np.round(wests + cell_degrees, 9), np.minimum(np.round(latitude + cell_degrees, 9), 90)
    corners = np.column_stack((wests, latitude, easts, norths)).tolist()
    features = [
        {"type": "Feature", "geometry": _geometry(*cell), "properties": values}
        for cell, values in zip(corners, properties, strict=True)
    ]
    return to_json({**members, "type": "FeatureCollection", "features": features})


def cell_table(grid: Grid, name: str, values: Floats, header: dict[str, Any]) -> bytes:
    """CSV, with a row for each south-west corner. Every row carries the flags of `header`."""
    marks = ",".join("true" if header.get(mark) else "false" for mark in ("simulated", "stale"))
    columns = wrapped(grid.longitude).tolist(), grid.latitude.tolist(), values.tolist()
    rows = (
        f"{west},{south},{grid.cell_degrees},{value},{marks}\n"
        for west, south, value in zip(*columns, strict=True)
    )
    return "".join((f"longitude,latitude,cell_degrees,{name},simulated,stale\n", *rows)).encode()


def _geometry(west: float, south: float, east: float, north: float) -> dict[str, Any]:
    """A cell that lies across 180° is cut in two there."""

    def rings(west: float, east: float) -> list[list[tuple[float, float]]]:
        return [[(west, south), (east, south), (east, north), (west, north), (west, south)]]

    if east <= 180:
        return {"type": "Polygon", "coordinates": rings(west, east)}
    return {"type": "MultiPolygon", "coordinates": [rings(west, 180.0), rings(-180.0, round(east - 360, 9))]}
