"""Array types, and the decorator for compiled loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile with Numba on first use, cache the result on disk, and release the GIL while it runs."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def bin_index(values: Floats, origin: float, width: float) -> Ints:
    """The bin of each value. An edge belongs to the bin above it, whatever floating point says."""
    return np.asarray(np.floor((values - origin) / width + 1e-7), dtype=np.int64)


def hats(values: Floats, knots: Floats) -> Floats:
    """Shape (knots, values): each knot's weight in linear interpolation, held constant beyond the ends."""
    return np.array([np.interp(values, knots, unit) for unit in np.eye(len(knots))])
