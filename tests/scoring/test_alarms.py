"""Alarm scores, against the paper's table, cell-by-cell counting and rank statistics."""

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from app.scoring.alarms import Contingency, Outcome, RocCurve, gain_curve
from app.seismicity.grid import Grid

GRID = Grid.of_box(30, 60, 0, 36, 3)
RANDOM = np.random.default_rng(2)
SCORES = RANDOM.integers(0, 25, len(GRID)).astype(float)  # with ties
TARGETS = np.append(RANDOM.choice(len(GRID), 8), [7, 7])


def counted(alarms, reach):
    """a, b, c, d by the four rules of section 7, and the cells within reach of an alarm."""
    near = (abs(GRID.column[:, None] - GRID.column) <= reach) & (abs(GRID.row[:, None] - GRID.row) <= reach)
    a = sum(near[cell, TARGETS].any() for cell in np.flatnonzero(alarms))
    c = sum(not alarms[near[cell]].any() for cell in set(TARGETS))
    return (a, alarms.sum() - a, c, (~alarms).sum() - c), near[alarms].any(axis=0)


@pytest.mark.parametrize(
    ("cells", "hit_rate", "false_alarm_rate"),
    [
        ((23, 104, 9, 4904), 0.719, 0.0208),
        ((4, 25, 13, 4998), 0.235, 0.00498),
        ((2, 27, 14, 4997), 0.125, 0.00537),
    ],
)
def test_table_2_of_the_paper(cells, hit_rate, false_alarm_rate):
    table = Contingency.of(*cells)
    assert (table.hit_rate, table.false_alarm_rate) == pytest.approx((hit_rate, false_alarm_rate), rel=2e-3)


@pytest.mark.parametrize("moore", [False, True])
def test_tables_and_curves_agree_with_counting_at_every_threshold(moore):
    outcome, roc, molchan = Outcome(GRID, TARGETS, moore), [], []
    for threshold in range(25, -1, -1):
        (a, b, c, d), reached = counted(threshold <= SCORES, int(moore))
        skill = outcome.skill(SCORES, threshold <= SCORES)
        share = GRID.area_km2[reached].sum() / GRID.area_km2.sum()
        assert skill.table == Contingency.of(a, b, c, d)
        assert (skill.targets_caught, skill.alarm_share) == pytest.approx((reached[TARGETS].sum(), share))
        roc.append((b / (b + d), a / (a + c)))
        molchan.append((share, 1 - reached[TARGETS].mean()))
    assert set(zip(skill.roc.false_alarm_rate, skill.roc.hit_rate, strict=True)) <= set(roc)
    assert skill.roc.area == pytest.approx(np.trapezoid(*np.transpose(roc)[::-1]))
    shares, missed = np.transpose(molchan)
    assert np.interp(shares, skill.molchan.alarm_share, skill.molchan.miss_rate) == pytest.approx(missed)
    assert skill.molchan.area_skill == pytest.approx(1 - np.trapezoid(missed, shares))


def test_the_roc_area_is_the_mann_whitney_statistic():
    struck = np.isin(np.arange(len(GRID)), TARGETS)
    expected = mannwhitneyu(SCORES[struck], SCORES[~struck]).statistic / struck.sum() / (~struck).sum()
    assert Outcome(GRID, TARGETS, moore=False).roc(SCORES).area == pytest.approx(expected)


def test_with_neighbours_a_random_map_beats_the_diagonal_of_the_roc_but_not_of_molchan():
    grid, random = Grid.of_box(0, 6, 0, 7, 0.1), np.random.default_rng(4)
    outcome, scores = Outcome(grid, random.choice(len(grid), 100), moore=True), random.random(len(grid))
    assert outcome.roc(scores).area > 0.85
    assert outcome.molchan(scores).area_skill == pytest.approx(0.5, abs=0.07)


def test_gain_is_the_ratio_of_hit_rates_and_null_before_the_first_hit():
    curve = gain_curve(
        RocCurve((0, 0.1, 1), (0, 0.8, 1), 0.85), RocCurve((0, 0.05, 0.1, 1), (0, 0, 0.4, 1), 0.64), 100
    )
    gain = dict(zip(np.round(curve.false_alarm_rate, 6), curve.gain, strict=True))
    assert (gain[0.01], gain[0.1], gain[1.0]) == (None, pytest.approx(2), 1)
