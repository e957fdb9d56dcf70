"""The Poisson-process likelihood of the times and cells of a window's events.

Sources are grouped by magnitude, and ages by their logarithm. The likelihood then depends on a kernel only
through two small tables, and its gradient with respect to them costs one pass over the pairs.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.models.etas.kernel import RATES_PER_DAY, Kernel, reach_km
from app.models.etas.pairs import Pairs, Singles
from app.models.etas.sources import Sources
from app.models.etas.watch import Watch
from app.models.spatial_kernels import SCALES_KM, inside
from app.seismicity.arrays import Bools, Floats, Ints, compiled
from app.seismicity.catalog import Catalog
from app.seismicity.grid import Grid

_LOG_AGES = np.linspace(-14.0, 12.0, 1301)
_MAGNITUDE_STEP = 0.02

Linked = tuple[Ints, NDArray[np.int16], NDArray[np.int16], Singles]

Tables = tuple[Floats, Floats]
"""Aftershocks by group and scale, and their shares by decay rate."""


@dataclass(frozen=True, eq=False)
class Likelihood:
    cells: Ints
    days: float
    magnitude: Floats
    patch: Bools
    """With `magnitude`, what the sources of each group are."""
    pairs: Linked
    """Each event's first pair; then each pair's group, age and shares."""
    decays: Floats
    """Shape (ages, rates): events per day from a unit that decays at each rate."""
    exposure: Floats
    """Shape (groups, scales, rates): how many would have been counted, per aftershock of each kind."""
    sources: Sources
    pair_sources: Ints
    seen: Tables
    """For each source, the share of its aftershocks that would have been counted, by scale and by rate."""

    @classmethod
    def of(
        cls, grid: Grid, sources: Sources, events: Catalog, watch: Watch, daily: bool = False
    ) -> "Likelihood":
        """With `daily`, of forecasts frozen at each midnight instead of the rate at each instant."""
        cells = grid.locate(events.latitude, events.longitude)
        cut_days = np.floor(events.time_days) if daily else events.time_days
        decays = np.exp(-np.outer(np.exp(_LOG_AGES), RATES_PER_DAY))
        decays *= -np.expm1(-RATES_PER_DAY) if daily else RATES_PER_DAY

        steps = np.rint(sources.magnitude / _MAGNITUDE_STEP).astype(np.int64)
        kinds, group = np.unique(2 * steps + sources.patch, return_inverse=True)
        in_space, in_time = seen = _seen(grid, sources, watch, daily)
        exposure = np.array([in_space[group == n].T @ in_time[group == n] for n in range(len(kinds))])
        pairs = Pairs.draw(grid, sources, cells, cut_days, 0.2 if daily else 0.005)
        ages = _ages(pairs.first, pairs.source, sources.time_days, cut_days)
        linked = pairs.first, group.astype(np.int16)[pairs.source], ages, pairs.shares
        magnitude = (kinds // 2).astype(np.float64) * _MAGNITUDE_STEP
        return cls(
            cells,
            watch.days,
            magnitude,
            kinds % 2 == 1,
            linked,
            decays,
            exposure,
            sources,
            pairs.source,
            seen,
        )

    def tables(self, kernel: Kernel) -> Tables:
        by_scale = kernel.offspring(self.magnitude)[:, None] * kernel.mixtures(self.magnitude, self.patch)
        return by_scale, kernel.decay_shares

    def triggered(self, tables: Tables) -> tuple[Floats, float]:
        """The triggered rate per day in each event's cell, and the expected number of triggered events."""
        by_scale, by_rate = tables
        rates = _triggered(self.pairs, by_scale, self.decays @ by_rate)
        return rates, float(np.vdot(self.exposure @ by_rate, by_scale))

    def gradient(self, tables: Tables, rates: Floats) -> Tables:
        """Of the log-likelihood with respect to each table, given the whole rate at each event."""
        by_scale, by_rate = tables
        of_scale, of_age = _gradient(self.pairs, by_scale, self.decays @ by_rate, rates)
        return of_scale - self.exposure @ by_rate, of_age @ self.decays - np.tensordot(
            by_scale, self.exposure
        )


def _seen(grid: Grid, sources: Sources, watch: Watch, daily: bool) -> Tables:
    start_days = np.floor(sources.time_days) + 1 if daily else sources.time_days
    reached = sources.weight[:, None] * (reach_km(sources.magnitude)[:, None] >= SCALES_KM)
    left = np.exp(np.outer(sources.time_days - start_days, RATES_PER_DAY))
    return inside(grid, sources.latitude, sources.longitude, reached), watch.exposure(start_days) * left


@compiled
def _ages(first: Ints, source: Ints, time_days: Floats, cut_days: Floats) -> NDArray[np.int16]:
    """The entry of `_LOG_AGES` that is nearest to each pair's age."""
    ages = np.empty(len(source), dtype=np.int16)
    for event in range(len(cut_days)):
        for pair in range(first[event], first[event + 1]):
            above = np.log(cut_days[event] - time_days[source[pair]]) - _LOG_AGES[0]
            ages[pair] = min(max(above / (_LOG_AGES[1] - _LOG_AGES[0]) + 0.5, 0.0), len(_LOG_AGES) - 1)
    return ages


@compiled
def _triggered(pairs: Linked, by_scale: Floats, by_age: Floats) -> Floats:
    first, group, age, shares = pairs
    rates = np.zeros(len(first) - 1)
    for event in range(len(rates)):
        for pair in range(first[event], first[event + 1]):
            in_cell = 0.0
            for scale in range(len(SCALES_KM)):
                in_cell += by_scale[group[pair], scale] * shares[pair, scale]
            rates[event] += in_cell * by_age[age[pair]]
    return rates


@compiled
def _gradient(pairs: Linked, by_scale: Floats, by_age: Floats, rates: Floats) -> Tables:
    first, group, age, shares = pairs
    of_scale, of_age = np.zeros(by_scale.shape), np.zeros(len(by_age))
    for event in range(len(rates)):
        for pair in range(first[event], first[event + 1]):
            in_cell, pull, kind = 0.0, by_age[age[pair]] / rates[event], group[pair]
            for scale in range(len(SCALES_KM)):
                in_cell += by_scale[kind, scale] * shares[pair, scale]
                of_scale[kind, scale] += pull * shares[pair, scale]
            of_age[age[pair]] += in_cell / rates[event]
    return of_scale, of_age
