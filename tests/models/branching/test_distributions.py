"""The generating functions and the areas, beside closed forms and brute force."""

import numpy as np
import pytest
from scipy import stats

from app.models.branching.areas import shares_within, spread_on, staying
from app.models.branching.inversion import distribution
from app.models.branching.magnitudes import Magnitudes
from app.models.branching.offspring import Offspring
from app.models.spatial_kernels import SCALES_KM, spread
from app.seismicity.geodesy import KM_PER_DEGREE, Circle
from app.seismicity.grid import Grid

LEVELS = np.array([0.01, 0.025, 0.25, 0.5, 0.9, 0.975, 0.99])


@pytest.mark.parametrize(
    ("mean", "shape"),
    [(0.05, 1.0), (3.0, 0.05), (70.0, 1.5), (900.0, 200.0), (2000.0, 0.3), (2000.0, 3.0), (30_000.0, 2.0)],
)
def test_inversion_gives_the_negative_binomial_law(mean, shape):
    counts = distribution(lambda z: -shape * np.log(1 + mean / shape * (1 - np.array(z))), mean)
    exact = stats.nbinom(shape, shape / (shape + mean))
    assert counts.at_most(exact.ppf(LEVELS).astype(int)) == pytest.approx(
        exact.cdf(exact.ppf(LEVELS)), abs=1e-3
    )
    assert counts.probability == pytest.approx(exact.sf(0))


def test_a_cluster_that_runs_its_course_follows_borels_law():
    offspring = Offspring(
        Magnitudes(3.0, 1.0, 1.0, 8.0),
        lambda magnitude: np.full(len(magnitude), 0.6),
        lambda magnitude: np.eye(len(SCALES_KM))[np.full(len(magnitude), 2)],
        lambda days: -np.expm1(-days / 0.1),
        lambda magnitude, days: np.zeros(len(magnitude)),
    )
    n = np.arange(1, 400)
    borel = stats.poisson.pmf(n - 1, 0.6 * n) / n
    solved = offspring.generating(100.0, 3.0, 1.0, (0.5 + 0j, 0.9j))[:, 0] + 1
    assert solved == pytest.approx([borel @ 0.5**n, borel @ 0.9j**n], abs=2e-3)
    days = np.array([0.05, 0.3, 50.0])  # the mean of a Hawkes process with an exponential kernel
    assert offspring.cluster_sizes(days)[:, -1] == pytest.approx(1 - 1.5 * np.expm1(-4 * days), rel=0.01)


def test_the_share_in_a_circle_matches_random_points():
    random, circle = np.random.default_rng(0), Circle(0.0, 180.0, 40.0)
    scatter = random.normal(size=(2, 40_000, 1)) * SCALES_KM
    for km in (0.0, 39.0, 70.0):
        inside = np.hypot(scatter[0] + km, scatter[1]) <= 40
        shares = shares_within(circle, np.zeros(1), np.array([km / KM_PER_DEGREE - 180]))[0]
        assert shares == pytest.approx(inside.mean(axis=0), abs=0.01)
    inside = np.hypot(scatter[0] + 40 * np.sqrt(random.random((40_000, 1))), scatter[1]) <= 40
    assert staying(np.full(len(SCALES_KM), 0.1), circle.area_km2) == pytest.approx(inside.mean(), abs=0.01)


@pytest.mark.parametrize("cell_degrees", [0.05, 0.1, 2.0])
def test_the_quick_map_matches_the_exact_integrals(cell_degrees):
    random, grid = np.random.default_rng(0), Grid.of_box(40, 46, 176, -176, cell_degrees)
    latitude, longitude = random.uniform((39.5, 175), (44, 182), (300, 2)).T.copy()
    amounts = random.dirichlet(np.ones(len(SCALES_KM)), 300)
    exact = spread(grid, latitude, longitude, amounts, np.ones((300, 1)))[0]
    assert np.abs(spread_on(grid, latitude, longitude, amounts) - exact).sum() < 0.015 * exact.sum()
