"""A weighted sample of a training window's cells and days, each with what was known of it at midnight."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from app.models.protocols import Training
from app.seismicity.arrays import Floats, Ints
from app.seismicity.catalog import reaches
from app.seismicity.grid import Grid
from app.seismicity.history import History

Describe = Callable[[History, float], tuple[Floats, Floats]]
"""From a history and a time: a rough next-day count for each cell, and any facts (facts, cells)."""

_QUIET_DAY_SHARE = 0.2
_MOST_DAYS, _MOST_CELL_DAYS = 2500, 4e7
_DRAWS = 150_000
_EVEN_SHARE = 0.1
_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class Replay:
    """A row is either a drawn cell or an event. Sums over the whole window are estimated without bias."""

    day_count: int
    facts: Floats
    """Shape (facts, rows)."""
    cells: Ints
    cell_days: Floats
    """How many cells and days the row stands for."""
    targets: Floats
    """How many forecast events it stands for."""
    smaller: Floats
    """How many events below the forecast threshold it stands for."""
    busyness: Floats
    """The rough count of the row's whole day, over the mean number of forecast events in a day."""

    @classmethod
    def of(cls, training: Training, days: Floats, describe: Describe, min_magnitude: float) -> "Replay":
        """`days` must not be empty. Cells are drawn in proportion to their rough counts."""
        history, parts = training.history, []
        counted = (history.cell >= 0) & reaches(history.catalog.magnitude, min_magnitude)
        events, event_cells = history.catalog[counted], history.cell[counted]
        forecast = reaches(events.magnitude, training.region.min_magnitude)
        first, last = training.targets("all").time_days.searchsorted([days, days + 1], "right")
        total = max(int((last - first).sum()), 1)
        for day, weight in _sample_days(training.region.grid, days, last - first):
            rough, facts = describe(history.until(day, hindsight=True), day)
            share = (rough + _EVEN_SHARE * total / len(days) / len(rough)) / total
            chance = np.minimum(weight * _DRAWS * share, 1.0)
            drawn = _systematic(chance, day * _GOLDEN % 1.0)
            today = slice(*events.time_days.searchsorted([day, day + 1], "right"))
            cells = np.concatenate((drawn, event_cells[today]))
            counts = np.zeros((4, len(cells)))
            counts[0, : len(drawn)] = weight / chance[drawn]
            counts[1:3, len(drawn) :] = weight * forecast[today], weight * ~forecast[today]
            counts[3] = rough.sum() * len(days) / total
            parts.append((facts[:, cells], cells, counts))
        facts, cells, counts = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
        return cls(len(parts), facts, cells, *counts)


def whole_days(training: Training, start_days: float) -> Floats:
    """The midnights from `start_days` that open a covered day of the window."""
    days = np.arange(np.ceil(start_days), np.floor(training.end_days), dtype=np.float64)
    return days[training.history.coverage.covers(training.region.min_magnitude, days, days + 1)]


def day_budget(grid: Grid) -> float:
    """The most days that a fit replays."""
    return min(_MOST_DAYS, _MOST_CELL_DAYS / len(grid))


def _sample_days(grid: Grid, days: Floats, event_counts: Ints) -> Iterator[tuple[float, float]]:
    """Some of the days, and how many each stands for. Busy days are favoured."""
    chance = event_counts + max(_QUIET_DAY_SHARE, 1 / len(days))
    while np.minimum(chance, 1).sum() > day_budget(grid):
        chance *= 0.9
    chance = np.minimum(chance, 1.0)
    for row in _systematic(chance, 0.5):
        yield float(days[row]), 1 / chance[row]


def _systematic(chance: Floats, offset: float) -> Ints:
    return np.flatnonzero(np.diff(np.floor(chance.cumsum() + offset), prepend=0))
