"""Scores of a forecast number of earthquakes, from the fractiles of its distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, stdtrit

from app.scoring.gain import FEWEST_BLOCKS, RESAMPLES
from app.scoring.results import Interval
from app.seismicity.arrays import Floats, Ints

FRACTILE_LEVELS: Floats = np.arange(2, 199) / 200
"""The 197 levels of the USGS aftershock forecasts: 0.01 to 0.99 by 0.005."""


def ranked_probability_score(fractiles: ArrayLike, observed: ArrayLike) -> Floats:
    """The ranked probability score of ln(1 + count), which is lower for a better forecast.

    It is twice the mean pinball loss over `FRACTILE_LEVELS` (Gneiting and Ranjan, 2011). `fractiles` are
    counts of shape (..., 197); `observed` and the result have shape (...).
    """
    error = np.log1p(np.asarray(observed))[..., None] - np.log1p(np.asarray(fractiles))
    return np.asarray(2 * np.mean(error * (FRACTILE_LEVELS - (error < 0)), axis=-1))


def central_range(fractiles: ArrayLike, level: float) -> tuple[Ints, Ints]:
    """The lowest and highest count of the central range of a `level` such as 0.95. Both ends belong to it.

    `fractiles` has shape (..., 197), and each end has shape (...).
    """
    outside = int(np.abs(FRACTILE_LEVELS - (1 - level) / 2).argmin())
    counts = np.asarray(fractiles)
    return counts[..., outside], counts[..., -1 - outside]


def paired_interval(
    differences: ArrayLike, groups: ArrayLike, seed: int = 0, per: Floats | None = None
) -> Interval | None:
    """The 95% interval of the mean difference between two models' scores of the same cases.

    Both arguments have shape (cases,). Cases with the same label in `groups`, such as a sequence or a block
    of days, are resampled together. The percentiles are widened for a small number of groups (Hesterberg,
    2015), and there is no interval from fewer than five. With `per`, it is that of the differences' sum over
    the sum of `per`.
    """
    labels, group = np.unique(np.asarray(groups), return_inverse=True)
    count = len(labels)
    if count < FEWEST_BLOCKS:
        return None
    sums, sizes = np.bincount(group, np.asarray(differences, dtype=np.float64)), np.bincount(group, per)
    drawn = np.random.default_rng(seed).integers(count, size=(RESAMPLES, count))
    drawn = drawn[sizes[drawn].any(axis=1)]
    means = sums[drawn].sum(axis=1) / sizes[drawn].sum(axis=1)
    tail = float(ndtr(math.sqrt(count / (count - 1)) * stdtrit(count - 1, 0.025)))
    return Interval(*np.quantile(means, [tail, 1 - tail]).tolist())
