"""The base map of any part of the Earth: the package's Natural Earth outlines, and its towns."""

import math
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import orjson
import shapely
from numpy.typing import NDArray

from app.errors import InvalidInput
from app.seismicity.geodesy import unwrap
from app.seismicity.region import Box
from app.towns.naming import landmarks

CREDIT = "Made with Natural Earth and GeoNames (CC BY)"
DATA_FILE = "natural_earth.npz"  # written by scripts/make_outlines.py
STEPS_PER_DEGREE = 1000

_TOWNS_ACROSS = 30
_RANK_POPULATIONS = (3e6, 1e6, 3e5, 1e5, 3e4, 1e4, 3e3, 1e3)
_AREAS, _LINES = ("land", "lake"), ("coast", "border", "state")


@dataclass(frozen=True)
class Detail:
    """One stored level of detail, for boxes up to `max_span_degrees` across."""

    name: str
    max_span_degrees: float
    tolerance_degrees: float
    max_state_rank: int


DETAILS = (Detail("fine", 30, 0.004, 8), Detail("medium", 100, 0.03, 3), Detail("coarse", math.inf, 0.12, 2))


def outlines(box: Box) -> dict[str, Any]:
    """A GeoJSON FeatureCollection of what lies in `box`, in drawing order.

    Each feature's `kind` is `land` or `lake` (areas), `coast`, `border` or `state` (lines), or `city` (a
    point with `name` and `rank`; the largest, rank 0, come first). Longitudes stay in the box's own
    range, so they run on past 180° where the box does.
    """
    east = box.east + 360 if box.east < box.west else box.east
    if not (box.south < box.north and -540 <= box.west < east <= 540):
        raise InvalidInput("A box needs south below north, and two different longitudes within ±540°.")
    box = Box(box.south, box.north, box.west, east)
    span = max(box.east - box.west, box.north - box.south)
    detail = next(detail for detail in DETAILS if span <= detail.max_span_degrees)

    features = []
    for kind in (*_AREAS, *_LINES):
        parts = _clip(_layer(detail.name, kind), box, dimensions=2 if kind in _AREAS else 1)
        if len(parts):
            whole = shapely.multipolygons(parts) if kind in _AREAS else shapely.multilinestrings(parts)
            geometry = orjson.loads(shapely.to_geojson(shapely.orient_polygons(whole)))
            features.append({"type": "Feature", "properties": {"kind": kind}, "geometry": geometry})
    return {"type": "FeatureCollection", "credit": CREDIT, "features": features + _cities(box)}


def _clip(geometries: Any, box: Box, dimensions: int) -> Any:
    """The parts within `box`, taken from each turn of the Earth that it reaches."""
    pieces = []
    for turn in range(math.floor((box.west + 180) / 360), math.ceil((box.east + 180) / 360)):
        shift = np.array([360.0 * turn, 0.0])
        window = shapely.box(box.west - shift[0], box.south, box.east - shift[0], box.north)
        shapely.prepare(window)
        near = geometries[shapely.intersects(window, geometries)]
        cut = ~shapely.contains_properly(window, near)
        near[cut] = shapely.intersection(near[cut], window)
        parts = shapely.get_parts(near)
        parts = parts[(shapely.get_dimensions(parts) == dimensions) & ~shapely.is_empty(parts)]
        pieces.append(shapely.set_coordinates(parts, np.round(shapely.get_coordinates(parts) + shift, 6)))
    return np.concatenate(pieces)


def _cities(box: Box) -> list[dict[str, Any]]:
    towns = landmarks(box, _TOWNS_ACROSS)
    longitudes = unwrap(np.array([town.longitude for town in towns]), (box.west + box.east) / 2)
    return [
        {
            "type": "Feature",
            "properties": {
                "kind": "city",
                "name": town.name,
                "rank": sum(town.population < least for least in _RANK_POPULATIONS),
            },
            "geometry": {"type": "Point", "coordinates": [round(longitude, 3), town.latitude]},
        }
        for town, longitude in zip(towns, longitudes.tolist(), strict=True)
    ]


@cache
def _layer(detail: str, kind: str) -> Any:
    if kind == "coast":  # the edge of the land, except where the map's own edge cuts it
        edges = shapely.boundary(_layer(detail, "land"))
        return shapely.get_parts(shapely.clip_by_rect(edges, -179.998, -89.9, 179.998, 90))
    data, name = _data(), f"{detail}.{kind}"
    points = data[f"{name}.steps"].cumsum(axis=0) / STEPS_PER_DEGREE
    if kind in _AREAS:
        offsets = data[f"{name}.offsets0"], data[f"{name}.offsets1"]
        return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)
    return shapely.from_ragged_array(shapely.GeometryType.LINESTRING, points, (data[f"{name}.offsets0"],))


@cache
def _data() -> dict[str, NDArray[Any]]:
    with files("app.exports").joinpath(DATA_FILE).open("rb") as file, np.load(file) as archive:
        return dict(archive)
