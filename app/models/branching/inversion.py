"""From a probability generating function to the distribution of the count (Abate and Whitt, 1992)."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import fft

from app.models.branching.offspring import Complexes
from app.models.counts import CountDistribution
from app.seismicity.arrays import Floats

_ALIASING = 0.01
_TAIL = 0.002
_SMALLEST, _TABULATED, _LARGEST = 16, 4**6, 4**9
_LARGEST_MEAN = 4000


def distribution(
    log_generating: Callable[[tuple[complex, ...]], Complexes], mean: float
) -> CountDistribution:
    """`log_generating` gives log E[zⁿ] at each z. Its chance of over n events is found by Fourier inversion.

    The logarithm is smooth, so a few dozen points of the circle serve for millions of counts.
    """
    probability, size = -math.expm1(log_generating((0j,))[0].real), _SMALLEST
    if mean > _LARGEST_MEAN:  # one event in every `stride` has all but the same distribution, scaled down
        stride = 4 ** math.ceil(math.log(mean / _LARGEST_MEAN, 4))
        few = distribution(lambda z: log_generating(tuple(1 + (x - 1) / stride for x in z)), mean / stride)
        steps = stride * np.arange(len(few.cumulative) + 1) - 1
        cumulative = np.interp(np.arange(steps[-1] + 1), steps, np.append(0.0, few.cumulative))
        return CountDistribution(cumulative, mean, probability)
    if probability < _TAIL:
        return CountDistribution(np.array([1 - probability]), mean, probability)
    while size < min(12 * mean, _LARGEST):
        size *= 4
    while True:
        knots, points = _circle(size)
        logs, radius, turns = log_generating(points), points[0].real, np.arange(size // 2 + 1)
        if len(knots) < len(turns):
            logs = _spline_matrix(size) @ logs if size <= _TABULATED else _spline(size, logs)
        beyond = -np.expm1(logs) / (1 - radius * np.exp(2j * math.pi * turns / size))
        over = fft.irfft(np.conj(beyond), size)[: size // 2] / radius ** turns[:-1]
        if over[-1] <= _TAIL or size >= _LARGEST:
            over[0] = probability
            cumulative = np.minimum(np.maximum.accumulate(1 - over), 1.0)
            return CountDistribution(
                cumulative[: cumulative.searchsorted(1 - _TAIL / 4) + 1], mean, probability
            )
        size *= 4


def _spline(size: int, at_knots: Complexes) -> Complexes:
    """From the knots of `_circle` to every step round half of it."""
    from scipy.interpolate import CubicSpline  # slow to import, and small counts do without

    return np.asarray(CubicSpline(np.log1p(_circle(size)[0]), at_knots)(np.log1p(np.arange(size // 2 + 1))))


@cache
def _spline_matrix(size: int) -> Complexes:
    return _spline(size, np.eye(len(_circle(size)[0]), dtype=complex))


@cache
def _circle(size: int) -> tuple[Floats, tuple[complex, ...]]:
    """The steps round half a circle at which the function is computed, and the points there."""
    half = size // 2
    rising = np.geomspace(4, half, math.ceil(math.log(half / 4) / math.log(1.4)) + 1)
    knots = np.unique(np.round(np.concatenate((np.arange(9), rising, np.linspace(0, half, 9)))))
    return knots.astype(np.float64), tuple(
        (_ALIASING ** (1 / size) * np.exp(2j * math.pi * knots / size)).tolist()
    )
