"""A map of the chance of shaking in each of its formats."""

from typing import Any, Literal

from app.errors import InvalidInput
from app.exports.cells import cell_table, feature_collection, wrapped
from app.exports.encoding import to_json
from app.seismicity.arrays import Floats
from app.seismicity.grid import Grid

ShakingFormat = Literal["json", "geojson", "csv", "png"]
FORMATS: tuple[ShakingFormat, ...] = "json", "geojson", "csv", "png"


def write_shaking(grid: Grid, probabilities: Floats, header: dict[str, Any], format: str) -> bytes:
    """`header` is plain data about the forecast."""
    summary = header | {"cell_degrees": grid.cell_degrees, "highest": float(probabilities.max())}
    match format:
        case "json":
            cells = {"longitude": wrapped(grid.longitude), "latitude": grid.latitude}
            return to_json(summary | cells | {"probabilities": probabilities})
        case "geojson":
            values = ({"probability": each} for each in probabilities.tolist())
            return feature_collection(summary, grid.longitude, grid.latitude, grid.cell_degrees, values)
        case "csv":
            return cell_table(grid, "probability", probabilities, header)
        case "png":
            from app.exports.figures.shaking import draw_shaking  # Matplotlib is slow to import

            return draw_shaking(grid, probabilities, header)
    raise InvalidInput(f"A map of shaking cannot be written as {format!r}. Formats: {', '.join(FORMATS)}.")
