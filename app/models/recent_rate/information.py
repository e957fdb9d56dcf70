"""Mutual information from adaptive bins, as in the paper's appendix."""

import math

import numpy as np

from app.seismicity.arrays import Floats, Ints

POINTS_PER_SQUARE = 10
"""The paper's α: the mean number of points in a bin of the joint histogram."""


def mutual_information_bits(x: Floats | Ints, y: Floats | Ints) -> float:
    """The mutual information in bits between two samples of one length (Omi et al., 2011, eq. A2).

    The bias correction of equation A3 can leave it a little below zero.
    """
    size = len(x)
    rows, columns = (
        np.searchsorted(
            adaptive_edges(values, math.ceil(math.sqrt(POINTS_PER_SQUARE * size))), values, "right"
        )
        for values in (x, y)
    )
    joint = rows * (columns.max() + 1) + columns
    return _entropy_bits(rows) + _entropy_bits(columns) - _entropy_bits(joint)


def adaptive_edges(values: Floats | Ints, least: int) -> list[float]:
    """Where each bin but the first starts. A bin holds `least` values or more; equal ones share a bin."""
    ordered, edges, start = np.sort(values), [], 0
    while start + least <= len(ordered):
        start = int(np.searchsorted(ordered, ordered[start + least - 1], side="right"))
        if start + least <= len(ordered):
            edges.append(float(ordered[start]))
    return edges


def _entropy_bits(bins: Ints) -> float:
    """With (B − 1) / 2m nats added for B occupied bins; the three such terms make equation A3."""
    counts = np.bincount(bins)
    shares = counts[counts > 0] / len(bins)
    return float(-shares @ np.log(shares) + (len(shares) - 1) / (2 * len(bins))) / math.log(2)
