"""The CSEP ASCII format: `lon0 lon1 lat0 lat1 depth0 depth1 mag0 mag1 rate flag`, a line per bin."""

import io

import numpy as np
import orjson

from app.exports.cells import wrapped
from app.models.ratemap import RateMap
from app.seismicity.magnitudes import TOP_MAGNITUDE

ANY_DEPTH_KM = 1000.0
"""The lower face of the cells of a region with no depth limit: deeper than any earthquake."""

SIMULATED_MARK = b"# SIMULATED: made from a simulated catalogue, not from real earthquakes\n"
"""Readers of the format skip lines that start with `#`."""

_CELLS_PER_BLOCK = 256  # keeps the intermediate text in the processor's cache


def write_csep(rate_map: RateMap, max_depth_km: float | None, simulated: bool = False) -> bytes:
    """Magnitude varies fastest, then latitude, then longitude. Rates read back exactly."""
    grid, edges = rate_map.grid, rate_map.magnitude_edges.tolist()
    wests = wrapped(grid.longitude)
    order = np.argsort(wests, kind="stable")
    size = grid.cell_degrees
    corners = np.round(np.column_stack((wests, wests + size, grid.latitude, grid.latitude + size)), 9) + 0.0
    depth_km = ANY_DEPTH_KM if max_depth_km is None else float(max_depth_km)
    line_ends = [b""] + [
        f" 0.0 {depth_km} {low} {high} %b 1\n".encode()
        for low, high in zip(edges, [*edges[1:], TOP_MAGNITUDE], strict=True)
    ]

    file = io.BytesIO()
    file.write(SIMULATED_MARK if simulated else b"")
    for first in range(0, len(order), _CELLS_PER_BLOCK):
        cells = order[first : first + _CELLS_PER_BLOCK]
        template = b"".join(
            (b"%r %r %r %r" % tuple(cell)).join(line_ends) for cell in corners[cells].tolist()
        )
        # orjson prints the shortest exact form of each number many times faster than Python does.
        rates = orjson.dumps(rate_map.bin_counts(cells).ravel(), option=orjson.OPT_SERIALIZE_NUMPY)
        file.write(template % tuple(rates[1:-1].split(b",")))
    return file.getvalue()
