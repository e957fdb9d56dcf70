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
_LOG_VANISHED = math.log(3e-4)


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
    while (over := _over(log_generating(_circle(size)[1]), size))[-1] > _TAIL and size < _LARGEST:
        size *= 4
    over[0] = probability
    cumulative = np.minimum(np.maximum.accumulate(1 - over), 1.0)
    cumulative = cumulative[: cumulative.searchsorted(1 - _TAIL / 4) + 1]
    if (stride := size // 2 // len(over)) > 1:
        cumulative = _between(cumulative, stride)
    return CountDistribution(cumulative, mean, probability)


def _over(logs: Complexes, size: int) -> Floats:
    """The chance of over n events, at even steps of n below half of `size`, from `logs` at its knots.

    A large count mostly has a smooth distribution. Its function then vanishes beyond the first steps round
    the circle, and a short transform gives every so many n.
    """
    smooth = size > _TABULATED and logs.real[_circle(size)[0] >= _TABULATED / 4].max() < _LOG_VANISHED
    length = _TABULATED if smooth else size
    if len(logs) <= length // 2:
        pairs = logs.view(np.float64).reshape(-1, 2)
        pairs = _spline_matrix(size) @ pairs if length <= _TABULATED else _spline(size, pairs, length)
        logs = pairs.view(np.complex128)[:, 0]
    summing, undamping = _factors(size, length) if length <= _TABULATED else _factors.__wrapped__(size, size)
    if smooth:
        at_most = fft.irfft(np.conj(np.exp(logs) * summing), length)[: length // 2] * undamping
        return np.asarray(1 / (1 - _ALIASING) - at_most)
    return np.asarray(fft.irfft(np.conj(-np.expm1(logs) * summing), length)[: length // 2] * undamping)


def _between(cumulative: Floats, stride: int) -> Floats:
    """From every `stride`-th count to all."""
    rising = np.diff(cumulative)[:, None] * (np.arange(stride) / stride)
    return np.append(cumulative[:-1, None] + rising, cumulative[-1])


@cache
def _factors(size: int, length: int) -> tuple[Complexes, Floats]:
    """1 / (1 − z) at each step round the circle, and what undoes the radius after a transform of `length`."""
    turns = np.arange(length // 2 + 1)
    z = _ALIASING ** (1 / size) * np.exp(2j * math.pi * turns / size)
    return 1 / (1 - z), _ALIASING ** (-turns[:-1] / length) * length / size


def _spline(size: int, at_knots: Floats, length: int) -> Floats:
    """From the knots of `_circle` to the steps of a transform, by the not-a-knot cubic in log(1 + step)."""
    x, steps = np.log1p(_circle(size)[0]), np.log1p(np.arange(length // 2 + 1))
    gap, inner = np.diff(x), np.arange(1, len(x) - 1)
    system, kinks = np.zeros((len(x), len(x))), np.zeros(at_knots.shape)
    system[inner, inner - 1], system[inner, inner + 1] = gap[:-1], gap[1:]
    system[inner, inner] = 2 * (gap[:-1] + gap[1:])
    system[0, :3], system[-1, -3:] = ((b, -a - b, a) for a, b in (gap[:2], gap[-2:]))
    kinks[inner] = np.diff(np.diff(at_knots, axis=0) / gap[:, None], axis=0)
    bends, n = np.linalg.solve(system, kinks), np.minimum(x.searchsorted(steps, "right"), len(gap)) - 1
    width = gap[n, None]
    ends = (n, (x[n + 1] - steps)[:, None] / width), (n + 1, (steps - x[n])[:, None] / width)
    left, right = (near * (at_knots[k] + (near * near - 1) * width**2 * bends[k]) for k, near in ends)
    return np.asarray(left + right)


@cache
def _spline_matrix(size: int) -> Floats:
    return _spline(size, np.eye(len(_circle(size)[0])), min(size, _TABULATED))


@cache
def _circle(size: int) -> tuple[Floats, tuple[complex, ...]]:
    """The steps round half a circle at which the function is computed, and the points there."""
    half = size // 2
    rising = np.geomspace(4, half, math.ceil(math.log(half / 4) / math.log(1.4)) + 1)
    knots = np.unique(np.round(np.concatenate((np.arange(9), rising, np.linspace(0, half, 9)))))
    return knots.astype(np.float64), tuple(
        (_ALIASING ** (1 / size) * np.exp(2j * math.pi * knots / size)).tolist()
    )
