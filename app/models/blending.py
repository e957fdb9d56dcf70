"""Weights for a sum of maps that vary with how active each cell is."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from app.models.protocols import Training
from app.seismicity.arrays import Floats, Ints
from app.seismicity.grid import Grid
from app.seismicity.history import History

Members = Callable[[History, float], tuple[Floats, Floats]]
"""From a history and a time: the members' next-day counts (members, cells), and each cell's activity."""

_KNOT_QUANTILES = 0.1, 0.5, 0.75, 0.95
_PRIOR_EVENTS = 10.0
_QUIET_DAY_SHARE = 0.1
_MOST_DAYS, _MOST_CELL_DAYS = 2500, 4e7
_ACTIVITY_BINS = np.arange(-60.0, 20.0, 0.02)


@dataclass(frozen=True, eq=False)
class Blend:
    knots: Floats
    """Levels of activity. Weights are linear between them, and constant beyond."""
    weights: Floats
    """Shape (members, knots)."""

    def counts(self, members: Floats, activity: Floats) -> Floats:
        weights = [np.interp(activity, self.knots, row) for row in self.weights]
        return np.asarray((weights * members).sum(axis=0))


@dataclass(frozen=True)
class Learned:
    blend: Blend
    converged: bool
    event_count: int
    day_count: int


def whole_days(training: Training, start_days: float) -> Floats:
    """The midnights from `start_days` that open a covered day of the window."""
    days = np.arange(np.ceil(start_days), np.floor(training.end_days), dtype=np.float64)
    return days[training.history.coverage.covers(training.region.min_magnitude, days, days + 1)]


def day_budget(grid: Grid) -> float:
    """The most days that a fit replays."""
    return min(_MOST_DAYS, _MOST_CELL_DAYS / len(grid))


def learn(training: Training, days: Floats, members: Members, prior: Floats) -> Learned:
    """The weights of greatest next-day likelihood, each drawn towards its member's `prior`."""
    seen, levels, emphasis = [], [], []
    expected = np.zeros((len(prior), len(_ACTIVITY_BINS)))
    for day, weight, cells in _sample_days(training, days):
        counts, activity = members(training.history.until(day, hindsight=True), day)
        bins = np.rint(np.interp(activity, _ACTIVITY_BINS, np.arange(len(_ACTIVITY_BINS)))).astype(np.int64)
        expected += weight * np.array([np.bincount(bins, row, len(_ACTIVITY_BINS)) for row in counts])
        seen.append(counts[:, cells])
        levels.append(activity[cells])
        emphasis.append(np.full(len(cells), weight))
    if not any(map(len, levels)):
        return Learned(Blend(np.zeros(1), prior[:, None]), True, 0, len(levels))

    level, times = np.concatenate(levels), np.concatenate(emphasis)
    knots = np.unique(np.quantile(level, _KNOT_QUANTILES, weights=times, method="inverted_cdf"))
    parts = np.concatenate(seen, axis=1)[:, None, :] * _hats(level, knots)
    exposure = expected @ _hats(_ACTIVITY_BINS, knots).T + _PRIOR_EVENTS / prior[:, None]
    weights = np.outer(prior, np.ones(len(knots)))
    for _ in range(5000):  # expectation–maximisation, with a gamma prior on each weight
        credit = weights * (parts @ (times / np.tensordot(weights, parts)))
        previous, weights = weights, (credit + _PRIOR_EVENTS) / exposure
        if converged := bool(np.allclose(weights, previous, rtol=1e-6, atol=0.0)):
            break
    return Learned(Blend(knots, weights), converged, len(level), len(levels))


def _hats(activity: Floats, knots: Floats) -> Floats:
    return np.array([np.interp(activity, knots, unit) for unit in np.eye(len(knots))])


def _sample_days(training: Training, days: Floats) -> Iterator[tuple[float, float, Ints]]:
    """Some of the days, how many each stands for, and the cells of its events. Busy days are favoured."""
    region, events = training.region, training.targets("all")
    first, last = events.time_days.searchsorted([days, days + 1], "right")
    cells = region.grid.locate(events.latitude, events.longitude)
    chance = (last - first).astype(np.float64) + _QUIET_DAY_SHARE
    while np.minimum(chance, 1).sum() > day_budget(region.grid):
        chance *= 0.9
    chance = np.minimum(chance, 1)
    for row in np.flatnonzero(np.diff(np.floor(chance.cumsum() + 0.5), prepend=0)):
        yield float(days[row]), 1 / chance[row], cells[first[row] : last[row]]
