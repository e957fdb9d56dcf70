"""The sum of the triggering kernel over every pair of events, which is nearly all of a fit's work.

The system's logarithm and exponential take one number at a time. The two series here agree with them to 12
digits and let the compiler work on several pairs at once.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from app.seismicity.arrays import Floats, Ints
from app.seismicity.geodesy import EARTH_RADIUS_KM

_Function = TypeVar("_Function", bound=Callable[..., Any])

_LN2 = math.log(2)
_ARC = 1 / (12 * EARTH_RADIUS_KM**2)  # arc² = chord² (1 + chord² × this), to 1 in 10⁵ at 1,000 km
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOG_SERIES = tuple(2 / n for n in range(15, 0, -2))
_EXP_SERIES = tuple(1 / math.factorial(n) for n in range(10, -1, -1))


def _vectorised(function: _Function) -> _Function:
    """As `compiled`, and free to add in any order."""
    options = {
        "fastmath": {"reassoc", "contract", "nsz", "nnan"},
        "error_model": "numpy",
        "forceinline": True,
    }
    return cast(_Function, numba.njit(cache=True, nogil=True, **options)(function))


@_vectorised
def _log(x: float) -> float:
    """With x = 2ⁿ m and m near one, log m = 2 artanh((m − 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    power = (bits - _ROOT_HALF_BITS) >> 52
    m = np.int64(bits - (power << 52)).view(np.float64)
    s, total = (m - 1) / (m + 1), 0.0
    for coefficient in _LOG_SERIES:
        total = total * (s * s) + coefficient
    return np.int32(power) * _LN2 + s * total


@_vectorised
def _exp(x: float) -> float:
    """With x = n log 2 + r and r near zero, exp x = 2ⁿ exp r. Below e⁻⁵⁰⁰ it gives that."""
    x = max(x, -500.0)
    power = np.floor(x * (1 / _LN2) + 0.5)
    r, total = x - power * _LN2, 0.0
    for coefficient in _EXP_SERIES:
        total = total * r + coefficient
    return total * np.int64((np.int64(np.int32(power)) + 1023) << 52).view(np.float64)


@_vectorised
def kernel_sums(
    sources: Floats, targets: Ints, earlier: Ints, sized: Floats, shape: tuple[float, float, float, float]
) -> Floats:
    """Shape (targets, 8): the triggered rate at each target, then seven sums for its derivatives.

    `sources` has the rows time, x, y, z (km from the Earth's centre) and m − mc. `targets` are columns of it,
    each triggered by the first `earlier` columns. `sized` has the rows log k₀ + a (m − mc) and D². `shape` is
    c, ω, τ and ρ. With s = r² + D², the seven weigh each term by m − mc, 1 / (t + c), log(t + c), t, D² / s,
    (m − mc) D² / s and log s.
    """
    time, x, y, z, excess = sources[0], sources[1], sources[2], sources[3], sources[4]
    log_size, width2 = sized[0], sized[1]
    c, omega, tau, rho = shape
    taper, sums = 1 / tau, np.empty((len(targets), 8))
    for row, j in enumerate(targets):
        rate = by_size = by_c = by_omega = by_tau = by_d = by_gamma = by_rho = 0.0
        now, own_x, own_y, own_z = time[j], x[j], y[j], z[j]
        for i in range(earlier[row]):
            t = now - time[i]
            chord2 = (own_x - x[i]) ** 2 + (own_y - y[i]) ** 2 + (own_z - z[i]) ** 2
            lag, s = t + c, chord2 * (1 + chord2 * _ARC) + width2[i]
            log_lag, log_s = _log(lag), _log(s)
            term = _exp(log_size[i] - t * taper - (1 + omega) * log_lag - (1 + rho) * log_s)
            over_both = term / (lag * s)
            near = over_both * lag * width2[i]
            rate += term
            by_size += term * excess[i]
            by_c += over_both * s
            by_omega += term * log_lag
            by_tau += term * t
            by_d += near
            by_gamma += near * excess[i]
            by_rho += term * log_s
        sums[row] = rate, by_size, by_c, by_omega, by_tau, by_d, by_gamma, by_rho
    return sums
