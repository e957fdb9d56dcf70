"""The likelihood's triggered part where every source has a kernel of its own."""

import numpy as np

from app.models.etas.kernel import RATES_PER_DAY
from app.models.etas.likelihood import Likelihood, Linked, Tables
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.arrays import Floats, Ints, compiled


class BySource:
    """`tables` holds each source's mixture of scales, and its aftershocks by decay rate."""

    def __init__(self, likelihood: Likelihood, tables: Tables) -> None:
        self._likelihood, self._tables = likelihood, tables
        self._in_cell, self._at_age = _factors(
            likelihood.pairs, likelihood.pair_sources, tables, likelihood.decays
        )
        self._in_space, self._in_time = (
            table * seen for table, seen in zip(tables, likelihood.seen, strict=True)
        )
        self._event = np.repeat(np.arange(len(likelihood.cells)), np.diff(likelihood.pairs[0]))

    def rates(self) -> Floats:
        """The triggered rate per day in each event's cell."""
        rates = np.bincount(self._event, self._in_cell * self._at_age, len(self._likelihood.cells))
        return np.asarray(rates, dtype=np.float64)

    def expected(self) -> float:
        """The expected number of triggered events."""
        return float(self._in_space.sum(axis=1) @ self._in_time.sum(axis=1))

    def gradient(self, pulls: Floats) -> Tables:
        """Of `pulls @ rates() - expected()`, with respect to the logarithm of each entry of the tables."""
        likelihood, (by_scale, by_rate) = self._likelihood, self._tables
        on_pairs = pulls[self._event] * self._at_age, pulls[self._event] * self._in_cell
        of_scale, of_rate = _pulls(
            likelihood.pairs, likelihood.pair_sources, on_pairs, likelihood.decays, len(by_scale)
        )
        return (
            of_scale * by_scale - self._in_space * self._in_time.sum(axis=1, keepdims=True),
            of_rate * by_rate - self._in_time * self._in_space.sum(axis=1, keepdims=True),
        )


@compiled
def _factors(pairs: Linked, source: Ints, tables: Tables, decays: Floats) -> Tables:
    """The rate that each pair's source gives its event is a factor for the cell times one for the age."""
    (_, _, age, shares), (by_scale, by_rate) = pairs, tables
    in_cell, at_age = np.empty(len(source)), np.empty(len(source))
    for pair, row in enumerate(source):
        place, time = 0.0, 0.0
        for scale in range(len(SCALES_KM)):
            place += by_scale[row, scale] * shares[pair, scale]
        for rate in range(len(RATES_PER_DAY)):
            time += by_rate[row, rate] * decays[age[pair], rate]
        in_cell[pair], at_age[pair] = place, time
    return in_cell, at_age


@compiled
def _pulls(pairs: Linked, source: Ints, pulls: Tables, decays: Floats, count: int) -> Tables:
    (_, _, age, shares), (on_cell, on_age) = pairs, pulls
    of_scale, of_rate = np.zeros((count, len(SCALES_KM))), np.zeros((count, len(RATES_PER_DAY)))
    for pair, row in enumerate(source):
        place, time, step = on_cell[pair], on_age[pair], age[pair]
        for scale in range(len(SCALES_KM)):
            of_scale[row, scale] += place * shares[pair, scale]
        for rate in range(len(RATES_PER_DAY)):
            of_rate[row, rate] += time * decays[step, rate]
    return of_scale, of_rate
