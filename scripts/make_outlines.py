"""Derive app/exports/natural_earth.npz from Natural Earth's 1:10m shapefiles (public domain).

Debian's libmagics++-data holds them, and this script needs pyshp:

    apt-get download libmagics++-data && dpkg -x libmagics++-data_*.deb magics
    python scripts/make_outlines.py magics/usr/share/magics/10m
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import shapefile
import shapely
from shapely.geometry import shape

from app.exports.outlines import DATA_FILE, DETAILS, STEPS_PER_DEGREE, Detail

Feature = tuple[dict[str, Any], shapely.Geometry]

NULL_ISLAND = shapely.Point(0, 0)  # a placeholder that Natural Earth ships as land
OPEN_SEA_SQUARE_DEGREES = 1000  # any smaller body of water, the Caspian included, is drawn as a lake


def read(folder: Path, name: str) -> list[Feature]:
    with shapefile.Reader(folder / f"ne_10m_{name}", encodingErrors="replace") as reader:
        rows = map(reader.shapeRecord, range(len(reader)))  # by index: one file has gaps between its records
        return [(row.record.as_dict(), shape(row.shape)) for row in rows if row.shape.points]


def polygons(geometries: Any) -> Any:
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(geometries)))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def coarse_areas(areas: Any, detail: Detail) -> Any:
    visible = areas[shapely.area(areas) > (2 * detail.tolerance_degrees) ** 2]
    simple = polygons(shapely.simplify(visible, detail.tolerance_degrees))
    return polygons(shapely.set_precision(simple, 1 / STEPS_PER_DEGREE))


def coarse_lines(lines: list[shapely.Geometry], detail: Detail) -> Any:
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapely.get_parts(lines))))
    visible = joined[shapely.length(joined) > detail.tolerance_degrees]
    return shapely.simplify(visible, detail.tolerance_degrees)


def pack(name: str, geometries: Any) -> dict[str, Any]:
    """Coordinates as whole steps from the point before, which compress well."""
    _, points, offsets = shapely.to_ragged_array(geometries)
    steps = np.diff(np.round(points * STEPS_PER_DEGREE), axis=0, prepend=0).astype(np.int32)
    return {f"{name}.steps": steps} | {f"{name}.offsets{n}": part for n, part in enumerate(offsets)}


def main(folder: Path) -> None:
    shores = shapely.get_exterior_ring(polygons([area for _, area in read(folder, "land")]))
    land = polygons(shapely.union_all(polygons(shapely.polygons(shores))))
    land = land[~shapely.intersects(land, NULL_ISLAND)]
    water = polygons([area for _, area in read(folder, "ocean")])
    lakes = water[shapely.area(water) < OPEN_SEA_SQUARE_DEGREES]
    borders = [line for _, line in read(folder, "admin_0_boundary_lines_land")]
    states = [
        (record["scalerank"], line)
        for record, line in read(folder, "admin_1_states_provinces_lines")
        if record["featurecla"] != "Admin-1 statistical meta bounds"
    ]

    arrays: dict[str, Any] = {}
    for detail in DETAILS:
        arrays |= pack(f"{detail.name}.land", coarse_areas(land, detail))
        arrays |= pack(f"{detail.name}.lake", coarse_areas(lakes, detail))
        arrays |= pack(f"{detail.name}.border", coarse_lines(borders, detail))
        shown = [line for rank, line in states if 0 < rank <= detail.max_state_rank]
        arrays |= pack(f"{detail.name}.state", coarse_lines(shown, detail))
    np.savez_compressed(Path(__file__).parents[1] / "app" / "exports" / DATA_FILE, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
