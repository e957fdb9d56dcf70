"""A rate map in each of its formats."""

from typing import Any, Literal

from app.errors import InvalidInput
from app.exports.cells import cell_table, feature_collection, wrapped
from app.exports.csep import write_csep
from app.exports.encoding import to_json
from app.models.ratemap import RateMap
from app.seismicity.catalog import Catalog

MapFormat = Literal["json", "geojson", "csv", "csep", "png"]

MEDIA_TYPES: dict[MapFormat, str] = {
    "json": "application/json",
    "geojson": "application/geo+json",
    "csv": "text/csv; charset=utf-8",
    "csep": "text/plain; charset=utf-8",
    "png": "image/png",
}
SUFFIXES: dict[MapFormat, str] = {
    "json": ".json",
    "geojson": ".geojson",
    "csv": ".csv",
    "csep": ".dat",  # pyCSEP picks its reader by the suffix
    "png": ".png",
}


def write_map(
    rate_map: RateMap,
    header: dict[str, Any],
    format: MapFormat,
    *,
    max_depth_km: float | None,
    recent: Catalog | None = None,
) -> bytes:
    """`header` is plain data about the forecast. The `recent` earthquakes are drawn on a PNG."""
    grid = rate_map.grid
    match format:
        case "json":
            cells = {"longitude": wrapped(grid.longitude), "latitude": grid.latitude}
            return to_json(_summary(rate_map, header) | cells | {"rates": rate_map.cell_counts()})
        case "geojson":
            rates = ({"rate": rate} for rate in rate_map.cell_counts().tolist())
            return feature_collection(
                _summary(rate_map, header), grid.longitude, grid.latitude, grid.cell_degrees, rates
            )
        case "csv":
            return cell_table(grid, "rate", rate_map.cell_counts(), header)
        case "csep":
            return write_csep(rate_map, max_depth_km, simulated=bool(header.get("simulated")))
        case "png":
            from app.exports.figures.rates import draw_rates  # Matplotlib is slow to import

            return draw_rates(rate_map, header, recent)
    raise InvalidInput(f"A map cannot be written as {format!r}. Formats: {', '.join(MEDIA_TYPES)}.")


def _summary(rate_map: RateMap, header: dict[str, Any]) -> dict[str, Any]:
    return header | {
        "details": rate_map.details,
        "total": rate_map.total(),
        "cell_degrees": rate_map.grid.cell_degrees,
        "magnitude_edges": rate_map.magnitude_edges.tolist(),
        "magnitude_rates": rate_map.magnitude_counts().tolist(),
    }
