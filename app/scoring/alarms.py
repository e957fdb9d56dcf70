"""The skill of yes-or-no maps: contingency tables, ROC and Molchan diagrams (Holliday et al., 2005)."""

from dataclasses import dataclass

import numpy as np

from app.models.hotspots.moore import highest_nearby
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.grid import Grid


@dataclass(frozen=True)
class Contingency:
    """Numbers of cells: the paper's a, b, c and d. A rate is null when no cell counts towards it."""

    hits: int
    false_alarms: int
    misses: int
    correct_negatives: int
    hit_rate: float | None
    false_alarm_rate: float | None

    @classmethod
    def of(cls, a: int, b: int, c: int, d: int) -> "Contingency":
        """With the hit rate a / (a + c) and the false alarm rate b / (b + d)."""
        return cls(a, b, c, d, a / (a + c) if a + c else None, b / (b + d) if b + d else None)


@dataclass(frozen=True)
class RocCurve:
    """The corners of the curve as the threshold falls. A random map has an `area` of one half by the
    same-cell rule, and much more with neighbours.
    """

    false_alarm_rate: tuple[float, ...]
    hit_rate: tuple[float, ...]
    area: float

    def hit_rate_at(self, false_alarm_rate: Floats) -> Floats:
        """The curve, interpolated linearly. The result has the shape of `false_alarm_rate`."""
        # With neighbours, a forgiven miss becomes a correct negative, so the curve can step back a little.
        rising = np.maximum.accumulate(self.false_alarm_rate)
        return np.asarray(np.interp(false_alarm_rate, rising, self.hit_rate))


@dataclass(frozen=True)
class MolchanCurve:
    """The share of earthquakes missed against the share of the region's area under alarm."""

    alarm_share: tuple[float, ...]
    miss_rate: tuple[float, ...]
    area_skill: float
    """The area above the curve: one half for a random map, and near 1 for a perfect one."""


@dataclass(frozen=True)
class GainCurve:
    """One map's hit rate over another's at the same false alarm rate; null where the other has no hit."""

    false_alarm_rate: tuple[float, ...]
    gain: tuple[float | None, ...]


@dataclass(frozen=True)
class AlarmSkill:
    """One map's scores under one rule for hits."""

    table: Contingency
    targets_caught: int
    alarm_share: float
    """The share of the region's area in which an earthquake would count as caught."""
    roc: RocCurve
    molchan: MolchanCurve


@dataclass(frozen=True, eq=False)
class Outcome:
    """Where the target earthquakes fell; there must be at least one.

    With `moore` the paper's rule holds: an alarm is a hit if a target fell in it or in one of the eight cells
    around it, and a target's cell is a miss only if no alarm is that near. One earthquake can so make nine
    hits. The Molchan diagram counts each earthquake once, and charges for the neighbours' area.
    """

    grid: Grid
    target_cells: Ints
    moore: bool

    def skill(self, scores: Floats, alarms: Bools) -> AlarmSkill:
        """The table of `alarms`, and the curves over every threshold of `scores`. Shapes (cells,)."""
        reach = self.reach(alarms.astype(np.float64)) > 0
        share = self.grid.area_km2[reach].sum() / self.grid.area_km2.sum()
        caught = int(reach[self.target_cells].sum())
        return AlarmSkill(self.table(alarms), caught, float(share), self.roc(scores), self.molchan(scores))

    def reach(self, values: Floats) -> Floats:
        """Each cell's value or, with `moore`, the highest within one cell of it. Shape (cells,)."""
        return highest_nearby(self.grid, values) if self.moore else values

    def table(self, alarms: Bools) -> Contingency:
        """The contingency table of `alarms`, which has shape (cells,)."""
        a, b, c, d = (int(count[0]) for count in self._tables(alarms.astype(np.float64), np.ones(1)))
        return Contingency.of(a, b, c, d)

    def roc(self, scores: Floats) -> RocCurve:
        """The ROC curve of `scores`, which has shape (cells,). Cells of equal score enter together."""
        a, b, c, d = self._tables(scores, _thresholds(scores))
        false_alarm_rate, hit_rate = np.append(b / np.maximum(b + d, 1), 1), np.append(a / (a + c), 1)
        area = float(np.trapezoid(hit_rate, false_alarm_rate))
        return RocCurve(*_corners(false_alarm_rate, hit_rate), area)

    def molchan(self, scores: Floats) -> MolchanCurve:
        """The error diagram (Molchan, 1997) of `scores`, shape (cells,), with alarms measured by area."""
        reach = self.reach(scores)
        thresholds = _thresholds(reach)
        area_km2 = np.append(0, self.grid.area_km2[np.argsort(-reach)].cumsum())
        alarm_share = area_km2[_reaching(reach, thresholds)] / area_km2[-1]
        miss_rate = 1 - _reaching(reach[self.target_cells], thresholds) / len(self.target_cells)
        return MolchanCurve(
            *_corners(alarm_share, miss_rate), 1 - float(np.trapezoid(miss_rate, alarm_share))
        )

    def _tables(self, scores: Floats, thresholds: Floats) -> tuple[Ints, Ints, Ints, Ints]:
        struck = np.bincount(self.target_cells, minlength=len(self.grid)) > 0
        a = _reaching(scores[self.reach(struck.astype(np.float64)) > 0], thresholds)
        b = _reaching(scores, thresholds) - a
        c = struck.sum() - _reaching(self.reach(scores)[struck], thresholds)
        return a, b, c, len(self.grid) - a - b - c


def gain_curve(roc: RocCurve, reference: RocCurve, cell_count: int) -> GainCurve:
    """The ratio of two hit rates, at ten false alarm rates a decade from that of one cell up to 1."""
    rates = 10.0 ** (np.arange(-int(10 * np.log10(cell_count)), 1) / 10)
    pairs = zip(roc.hit_rate_at(rates).tolist(), reference.hit_rate_at(rates).tolist(), strict=True)
    return GainCurve(
        tuple(rates.tolist()), tuple(ours / theirs if theirs else None for ours, theirs in pairs)
    )


def _thresholds(scores: Floats) -> Floats:
    """Falling, from one that no cell reaches to one that all do."""
    return np.append(np.inf, np.unique(scores)[::-1])


def _reaching(values: Floats, thresholds: Floats) -> Ints:
    """How many values reach each threshold."""
    return len(values) - np.sort(values).searchsorted(thresholds)


def _corners(x: Floats, y: Floats) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """A curve without the inner points of its level stretches."""
    steps = np.diff(y) != 0
    kept = np.append(True, steps) | np.append(steps, True)
    return tuple(x[kept].tolist()), tuple(y[kept].tolist())
