"""The hotspot methods, against the paper's equations written out one base time at a time."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.stats import zscore

from app.models.hotspots.activity import Activity, Scores
from app.models.hotspots.intensity import relative_intensity
from app.models.hotspots.modified import BASE_TIMES, modified_pattern_informatics
from app.models.hotspots.moore import highest_nearby, neighbours
from app.models.hotspots.pattern import pattern_informatics
from app.seismicity.coverage import Coverage, Span
from app.seismicity.grid import Grid

GRID = Grid.of_box(0, 8, 0, 10, 1)
T0, T1, T2 = 0.0, 300.0, 400.0
HOLE = (100.0, 160.0)


@pytest.fixture(params=["whole", "with a hole"])
def activity(request):
    random = np.random.default_rng(5)
    times = np.sort(random.uniform(T0, T2, 900))
    cells = random.choice(len(GRID), len(times), p=random.dirichlet(np.full(len(GRID), 0.3)))
    if request.param == "whole":
        return Activity(GRID, times, cells, T0, T1, T2, Coverage.whole(T0, T2), 3.0)
    seen, coverage = (
        (times <= HOLE[0]) | (times >= HOLE[1]),
        Coverage((Span(T0, HOLE[0], 3), Span(HOLE[1], T2, 3))),
    )
    return Activity(GRID, times[seen], cells[seen], T0, T1, T2, coverage, 3.0)


def intensity(activity, start, end):
    """Equation 1, as a lattice."""
    cells = activity.cell[(activity.time_days >= start) & (activity.time_days < end)]
    lost = max(HOLE[1] - max(start, HOLE[0]), 0) if len(activity.coverage.spans) > 1 else 0
    return np.bincount(cells, minlength=len(GRID)).reshape(GRID.mask.shape) / (end - start - lost)


def watched(activity, times):
    return [t for t in times if len(activity.coverage.spans) == 1 or not HOLE[0] < t < HOLE[1]]


def test_pattern_informatics_follows_section_5(activity):
    changes = [
        zscore(intensity(activity, base, T2), axis=None) - zscore(intensity(activity, base, T1), axis=None)
        if intensity(activity, base, T1).any()
        else zscore(intensity(activity, base, T2), axis=None)
        for base in watched(activity, np.arange(T0, T1))
    ]
    expected = np.mean(changes, axis=0).ravel() ** 2
    scores = pattern_informatics(activity)
    np.testing.assert_allclose(scores.values, expected, rtol=1e-8, atol=1e-14)
    assert scores.above_background == (expected - expected.mean() > 0).sum()


def test_the_modified_method_follows_appendix_b(activity):
    def moore(start, end):
        return ndimage.convolve(intensity(activity, start, end), np.ones((3, 3)), mode="constant").ravel()

    total = moore(T0, T2)
    kept = total >= np.sort(total)[-8] - 1e-12
    bases = watched(activity, np.linspace(T0, T1 - (T2 - T1), BASE_TIMES))
    change = np.array([(moore(base, T2) - moore(base, T1))[kept] for base in bases])
    expected = np.sqrt(zscore(zscore(change, axis=0), axis=1) ** 2).mean(axis=0) ** 2
    scores = modified_pattern_informatics(activity)
    np.testing.assert_allclose(scores.values[kept], expected, rtol=1e-8)
    assert not scores.values[~kept].any()
    assert scores.above_background == (expected > expected.mean()).sum()


def test_relative_intensity_is_the_share_of_the_busiest_cell(activity):
    expected = intensity(activity, T0, T2).ravel()
    np.testing.assert_allclose(relative_intensity(activity).values, expected / expected.max())


def test_neighbours_decide_ties_and_empty_cells_are_never_picked():
    scores = Scores(Grid.of_box(0, 1, 0, 6, 1), np.array([0.5, 0, 0, 0, 0.5, 1]), 0.3)
    assert scores.best(5).tolist() == [5, 4, 0]


@pytest.mark.parametrize(("east", "mode"), [(180, "wrap"), (150, "constant")])
def test_neighbours_join_only_around_the_whole_earth(east, mode):
    grid = Grid.of_box(-90, 90, -180, east, 30)
    values = np.random.default_rng(1).random(grid.mask.shape)
    expected = ndimage.maximum_filter(values, 3, mode=(mode, "constant"))
    np.testing.assert_array_equal(highest_nearby(grid, values.ravel()), expected.ravel())


def test_cells_outside_a_polygon_are_nobodys_neighbours():
    grid = Grid(0, 0, 1, np.eye(3, dtype=bool))
    assert [sorted(set(row) - {-1}) for row in neighbours(grid).tolist()] == [[0, 1], [0, 1, 2], [1, 2]]
