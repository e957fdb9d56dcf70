"""A hotspot study in each of its formats."""

from dataclasses import asdict
from typing import Any, Literal

import numpy as np

from app.errors import InvalidInput
from app.exports.cells import feature_collection
from app.exports.encoding import to_json
from app.scoring.hotspot_results import HotspotStudy
from app.seismicity.grid import Grid

HotspotFormat = Literal["json", "geojson", "png"]
"""Their media types and suffixes are those of `app.exports.maps`."""


def write_hotspots(
    study: HotspotStudy, header: dict[str, Any], format: HotspotFormat, *, grid: Grid
) -> bytes:
    """`header` is plain data about the region, and `grid` is the one that the study was made on."""
    match format:
        case "json":
            return to_json(header | asdict(study))
        case "geojson":
            members = header | asdict(study)
            spots = members.pop("hotspots")
            west, south = (np.array([spot.pop(name) for spot in spots]) for name in ("longitude", "latitude"))
            properties = ({"rank": rank} | spot for rank, spot in enumerate(spots, start=1))
            return feature_collection(members, west, south, study.cell_degrees, properties)
        case "png":
            from app.exports.figures.hotspots import draw_hotspots  # Matplotlib is slow to import

            return draw_hotspots(study, header, grid)
    raise InvalidInput(f"Hotspots cannot be written as {format!r}. Formats: json, geojson, png.")
