"""For each event, a weighted sample of the sources that may have triggered it.

All pairs would run to a billion. Sources are drawn in proportion to a rough kernel and weighted by the
inverse of their chance, so the likely parents are all kept and the sum over the rest is unbiased.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.models.etas.kernel import reach_km
from app.models.etas.sources import EPICENTRE_WEIGHT, Sources
from app.models.spatial_kernels import SCALES_KM, Positions, positions, strip_share
from app.seismicity.arrays import Floats, Ints, compiled
from app.seismicity.grid import Grid

_DRAWS = 48
_BLOCK = 64
_GOLDEN = (math.sqrt(5) - 1) / 2

Singles = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Pairs:
    first: Ints
    """Event i has the pairs from `first[i]` up to `first[i + 1]`."""
    source: Ints
    shares: Singles
    """Shape (pairs, scales): each Gaussian's mass in the event's cell, times the pair's weight."""

    @classmethod
    def draw(cls, grid: Grid, sources: Sources, cells: Ints, cut_days: Floats, soften_days: float) -> "Pairs":
        """Events in `cells`, each with the sources known before its entry in the rising `cut_days`."""
        places = positions(grid, sources.latitude, sources.longitude)
        column, row = grid.column[cells], grid.row[cells]
        size = 10 ** (0.8 * (sources.magnitude - 6))
        width_km = places[3] / 2 + 5 * 10 ** ((sources.magnitude - 6) / 2)
        patches = np.flatnonzero(sources.patch)
        patches = patches[np.argsort(sources.known_days[patches], kind="stable")]
        initial = np.where(sources.patch, 0.0, sources.weight)
        initial[patches - sources.patch_number[patches]] = 1.0
        first, source, weight = _draw(
            places,
            (sources.time_days - soften_days, size * width_km, width_km**2),
            initial,
            (patches, sources.patch_number[patches], sources.known_days[patches]),
            (column, row, cut_days, sources.time_days.searchsorted(cut_days)),
        )
        return cls(
            first, source, _shares(places, reach_km(sources.magnitude), column, row, first, source, weight)
        )


@compiled
def _draw(
    places: Positions,
    rough: tuple[Floats, Floats, Floats],
    weights: Floats,
    patches: tuple[Ints, Ints, Floats],
    events: tuple[Ints, Ints, Floats, Ints],
) -> tuple[Ints, Ints, Floats]:
    """Systematic sampling of at most `_DRAWS`. `weights` follows each rupture as its patches appear."""
    x, y, width_km, height_km = places
    origin_days, size, width_km2 = rough
    patch_row, patch_number, known_days = patches
    column, row, cut_days, earlier = events
    first = np.zeros(len(column) + 1, dtype=np.int64)
    source, weight = np.empty(len(column) * (_DRAWS + 1), np.int64), np.empty(len(column) * (_DRAWS + 1))
    score, sums, known, count = np.empty(len(x) + _BLOCK), np.empty(len(x) // _BLOCK + 1), 0, 0
    for event in range(len(column)):
        while known < len(patch_row) and known_days[known] < cut_days[event]:
            shock = patch_row[known] - patch_number[known]
            weights[shock : patch_row[known] + 1] = 1 / (EPICENTRE_WEIGHT + patch_number[known])
            weights[shock] *= EPICENTRE_WEIGHT
            known += 1
        east, north, now = column[event] + 0.5, row[event] + 0.5, cut_days[event]
        for i in range(earlier[event]):
            km2 = ((x[i] - east) * width_km[i]) ** 2 + ((y[i] - north) * height_km[i]) ** 2 + width_km2[i]
            score[i] = weights[i] * size[i] / (km2 * math.sqrt(km2) * (now - origin_days[i]))
        blocks = -(-earlier[event] // _BLOCK)
        score[earlier[event] : blocks * _BLOCK] = 0.0
        step = _capped_sums(score, np.inf, sums[:blocks]) / _DRAWS
        step = max(_capped_sums(score, step, sums[:blocks]) / _DRAWS, 1e-300)
        position = (event * _GOLDEN) % 1.0 * step
        for block in range(blocks):
            if position + sums[block] < step:
                position += sums[block]
                continue
            for i in range(block * _BLOCK, (block + 1) * _BLOCK):
                position += min(score[i], step)
                if position >= step and score[i] > 0:
                    position -= step
                    source[count], weight[count] = i, weights[i] * max(step / score[i], 1.0)
                    count += 1
        first[event + 1] = count
    return first, source[:count], weight[:count]


@compiled
def _capped_sums(score: Floats, cap: float, sums: Floats) -> float:
    """Sum the scores block by block, none counting for more than `cap`, and give the total."""
    for block in range(len(sums)):
        values, total = score[block * _BLOCK : (block + 1) * _BLOCK], 0.0
        for i in range(0, _BLOCK, 4):  # in fours, which the processor adds side by side
            total += (min(values[i], cap) + min(values[i + 1], cap)) + (
                min(values[i + 2], cap) + min(values[i + 3], cap)
            )
        sums[block] = total
    return float(sums.sum())


@compiled
def _shares(
    places: Positions, reach: Floats, column: Ints, row: Ints, first: Ints, source: Ints, weight: Floats
) -> Singles:
    x, y, width_km, height_km = places
    shares = np.zeros((len(source), len(SCALES_KM)), dtype=np.float32)
    for event in range(len(column)):
        for pair in range(first[event], first[event + 1]):
            i = source[pair]
            for scale, km in enumerate(SCALES_KM):
                if km <= reach[i]:
                    across = strip_share(column[event] - x[i], km / width_km[i])
                    shares[pair, scale] = (
                        weight[pair] * across * strip_share(row[event] - y[i], km / height_km[i])
                    )
    return shares
