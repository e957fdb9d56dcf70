import numpy as np
import pytest

from app.models.spatial_kernels import inside, power_law, spread
from app.seismicity.california import california
from app.seismicity.geodesy import distances_km
from app.seismicity.grid import Grid


@pytest.mark.parametrize(("width_km", "exponent"), [(2.0, 1.5), (10.0, 2.0)])
def test_cell_shares_match_a_fine_quadrature_of_the_power_law(width_km, exponent):
    grid, latitude, longitude = Grid.of_box(39.5, 40.5, 179.5, -179.5, 0.1), 40.013, -179.971
    mixture = power_law(np.array([width_km]), exponent, np.array([np.inf]))
    ours = spread(grid, np.array([latitude]), np.array([longitude]), mixture, np.ones((1, 1)))[0]

    north, east = (offsets.ravel() for offsets in np.meshgrid(*[(np.arange(60) + 0.5) / 600] * 2))
    for cell, share in enumerate(ours):
        r = distances_km(latitude, longitude, grid.latitude[cell] + north, grid.longitude[cell] + east)
        density = (exponent - 1) / (np.pi * width_km**2) * (1 + (r / width_km) ** 2) ** -exponent
        assert share == pytest.approx(density.mean() * grid.area_km2[cell], rel=0.05)


def test_the_share_inside_a_ragged_region_is_the_sum_over_its_cells():
    grid, random = california().grid, np.random.default_rng(0)
    latitude, longitude = random.uniform(29, 45, 200), random.uniform(-128, -111, 200)
    mixtures = power_law(random.uniform(1, 50, 200), 1.6, np.full(200, 300.0))
    by_cell = spread(grid, latitude, longitude, mixtures, np.eye(200))
    assert inside(grid, latitude, longitude, mixtures).sum(axis=1) == pytest.approx(by_cell.sum(axis=1))
    assert by_cell.sum(axis=1).min() < 0.01 < 0.99 < by_cell.sum(axis=1).max() <= 1
