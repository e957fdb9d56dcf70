"""Array types, and the decorator for compiled loops."""

from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])


class _Compiled:
    """Stands in for Numba's dispatcher, so that only a process that runs a compiled loop imports Numba."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        import numba

        return numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(self.function)

    @property
    def _numba_type_(self) -> Any:
        """Lets one compiled function call another."""
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._dispatcher(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.function.__qualname__


def compiled(function: _Function) -> _Function:
    """Compile with Numba on first use, cache the result on disk, and release the GIL while it runs."""
    return cast(_Function, _Compiled(function))


def uncompiled(function: _Function) -> _Function:
    """The plain Python of a `compiled` function that calls no other."""
    return cast(_Function, cast(_Compiled, function).function)


def bin_index(values: Floats, origin: float, width: float) -> Ints:
    """The bin of each value. An edge belongs to the bin above it, whatever floating point says."""
    return np.asarray(np.floor((values - origin) / width + 1e-7), dtype=np.int64)


def hats(values: Floats, knots: Floats) -> Floats:
    """Shape (knots, values): each knot's weight in linear interpolation, held constant beyond the ends."""
    return np.array([np.interp(values, knots, unit) for unit in np.eye(len(knots))])


def sums_by(group: Ints, values: Floats, groups: int = 0) -> Floats:
    """The sum of the values in each numbered group, of which there are at least `groups`."""
    return np.asarray(np.bincount(group, values, groups), dtype=np.float64)
