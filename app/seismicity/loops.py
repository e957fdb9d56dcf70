"""Plain loops for `compiled` functions to call in place of NumPy's `sum` and `searchsorted`.

Numba takes half a second to compile each of those, about as long for an array expression, and three seconds
for an assignment of an array to a slice. Loops over numbers compile in a tenth of a second.
"""

from app.seismicity.arrays import Floats, compiled


@compiled
def total_of(values: Floats) -> float:
    """The sum of a row of values, added from first to last."""
    total = 0.0
    for n in range(len(values)):
        total += values[n]
    return total


@compiled
def count_below(ascending: Floats, value: float) -> int:
    """How many of the values are smaller than `value`, by bisection."""
    low, high = 0, len(ascending)
    while low < high:
        middle = (low + high) >> 1
        if ascending[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low
