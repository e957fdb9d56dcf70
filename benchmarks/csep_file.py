"""Write California's CSEP file, beside numpy.savetxt."""

import io

import numpy as np

from app.exports.csep import write_csep
from app.models.ratemap import Layer, RateMap
from app.seismicity.california import california
from app.seismicity.magnitudes import MagnitudeLaw
from benchmarks.harness import Result, speedup, timed


def with_savetxt(rate_map: RateMap) -> bytes:
    """The same table, with no more digits than each column needs to read back."""
    grid, edges = rate_map.grid, rate_map.magnitude_edges
    west, south = (np.repeat(corner, len(edges)) for corner in (grid.longitude, grid.latitude))
    low, high = (np.tile(edge, len(grid)) for edge in (edges, np.append(edges[1:], 10.0)))
    ones, rates = np.ones(len(west)), rate_map.bin_counts().ravel()
    table = np.column_stack(
        (west, west + 0.1, south, south + 0.1, 0 * ones, 30 * ones, low, high, rates, ones)
    )
    file = io.BytesIO()
    np.savetxt(file, table, fmt=["%.1f"] * 6 + ["%.2f", "%.2f", "%.16e", "%d"])
    return file.getvalue()


def run() -> list[Result]:
    region, random = california(), np.random.default_rng(1)
    layers = tuple(
        Layer(
            random.lognormal(-12, 2, len(region.grid)),
            MagnitudeLaw(b, 3.95, 8).shares(region.magnitude_edges),
        )
        for b in (1.0, 0.91)
    )
    rate_map = RateMap(region.grid, region.magnitude_edges, layers, "max")
    ours_s, ours = timed(lambda: write_csep(rate_map, 30), repeats=5)
    theirs_s, theirs = timed(lambda: with_savetxt(rate_map), repeats=2)
    np.testing.assert_array_equal(np.loadtxt(io.BytesIO(ours)), np.loadtxt(io.BytesIO(theirs)))
    note = "7,682 cells × 51 bins; every number reads back the same"
    return [speedup("Write a CSEP file", "numpy.savetxt", ours_s, theirs_s, target=5, note=note)]
