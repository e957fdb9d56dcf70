"""The sum of shaking, against plain sums over earthquakes."""

import numpy as np
import pytest

from app.models.branching.forecast import Doubt, Forecast
from app.models.branching.simulation import simulate
from app.models.ratemap import Layer, RateMap
from app.models.shaking.depths import DEPTHS_KM, depth_shares
from app.models.shaking.expected import Expected
from app.models.shaking.hazard import Hazard
from app.models.shaking.intensity import LEVELS, chance_to_reach
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import distances_km
from app.seismicity.grid import Grid
from app.seismicity.magnitudes import MagnitudeLaw, bin_edges
from tests.models import etas_world


def steady(grid, counts, depth_km=12.0, threshold=4.95):
    edges = bin_edges(threshold)
    layer = Layer(counts, MagnitudeLaw(1.0, threshold, 8.0).shares(edges))
    return Hazard(
        Expected.of_map(RateMap(grid, edges, (layer,))), np.tile(depth_km == DEPTHS_KM, (len(grid), 1)) * 1.0
    )


def chances_of(events, place, depth_km):
    """Shape (levels, events)."""
    km = np.hypot(distances_km(*place, events.latitude, events.longitude), depth_km)
    return chance_to_reach(np.array(LEVELS)[:, None], events.magnitude, km)


@pytest.mark.parametrize(
    ("box", "cell", "place", "depth_km"),
    [((34, 36, -119, -117), 0.1, (35.2, -118.4), 12.0), ((-24, -16, 176, -176), 2.0, (-19.3, -179.6), 80.0)],
)
def test_a_map_sums_as_its_earthquakes_do_down_to_m3(box, cell, place, depth_km):
    grid, random = Grid.of_box(*box, cell), np.random.default_rng(0)
    counts = random.random(len(grid)) / len(grid)
    cells = random.choice(len(grid), 20_000, p=counts / counts.sum())
    where = [corner[cells] + cell * random.random(len(cells)) for corner in (grid.latitude, grid.longitude)]
    km, edges = np.hypot(distances_km(*place, *where), depth_km), np.arange(2.95, 9, 0.2)
    numbers = -np.diff(10 ** (4.95 - edges) * np.exp(-(10 ** (1.5 * (edges - 8))))) * counts.sum()
    direct = np.array(
        [chance_to_reach(level, edges[:-1, None] + 0.092, km).mean(axis=1) @ numbers for level in LEVELS]
    )
    expected, chances = steady(grid, counts, depth_km).at(*place)
    assert expected == pytest.approx(direct, rel=0.08)
    assert chances == pytest.approx(-np.expm1(-expected))


@pytest.mark.parametrize(("box", "cell"), [((60, 63, 178, -178), 0.1), ((-90, 90, -180, 180), 6.0)])
def test_the_map_has_the_chance_in_the_middle_of_each_cell(box, cell):
    grid, random = Grid.of_box(*box, cell), np.random.default_rng(0)
    hazard = steady(grid, random.random(len(grid)) ** 8)
    cells = [0, 1, len(grid) - 1, len(grid) - 5, *random.integers(len(grid), size=5)]
    one_by_one = [hazard.at(grid.centre_latitude[n], grid.centre_longitude[n])[1][1] for n in cells]
    assert hazard.map(5)[cells] == pytest.approx(one_by_one, rel=1e-3)


@pytest.mark.parametrize(
    ("history", "days", "places"),
    [
        (etas_world.history, 30.0, [(-20.0, 180.0)]),
        (etas_world.after_a_shock, 7.0, [(-19.9, 179.95), (-20.0, -179.5)]),
    ],
)
def test_the_sum_agrees_with_simulated_catalogues(history, days, places):
    model, grid, doubt = etas_world.fit().model, etas_world.REGION.grid, Doubt(level=0.15)
    (sources,) = model.sources(model.past(history(), etas_world.DAYS))
    expected = Expected.of_branching([Forecast(sources, 0.0, days, model.threshold, doubt)], grid)
    hazard = Hazard(expected, np.tile(DEPTHS_KM == 12, (len(grid), 1)) * 1.0)
    futures = simulate(sources, grid, (0.0, days), 2.95, doubt, 3000, np.random.default_rng(1))
    for place in places:
        each = [chances_of(events, place, 12.0) for events in futures]
        counts = np.array([chances.sum(axis=1) for chances in each])
        any_ = np.array([1 - (1 - chances).prod(axis=1) for chances in each])
        ours, common = hazard.at(*place), counts.mean(axis=0) > 0.02
        assert common.sum() >= 2
        for summed, drawn in zip(ours, (counts, any_), strict=True):
            allowed = 0.05 * drawn.mean(axis=0) + 3 * drawn.std(axis=0) / len(drawn) ** 0.5
            assert (np.abs(summed - drawn.mean(axis=0)) < allowed)[common].all()
        assert (ours[1] < -np.expm1(-ours[0])).all()


def test_a_fresh_shallow_shock_above_a_slab_is_shallow_and_the_usual_earthquakes_are_not():
    grid, times = Grid.of_box(35, 38, 138, 141, 0.1), np.arange(0.0, 3000, 10)
    slab = [(time, 36.5, 139.5, 4.6, 140.0) for time in times]
    coast = [(time, 35.2, 140.8, 4.6, 24.0) for time in times]
    catalog = Catalog.of(*zip(*slab, *coast, (3000.0, 36.5, 139.5, 7.0, 12.0), strict=True))
    inland, shore = grid.cell_of(36.5, 139.5), grid.cell_of(35.2, 140.8)
    usual, now = depth_shares(grid, catalog) @ DEPTHS_KM, depth_shares(grid, catalog, 3000.01) @ DEPTHS_KM
    assert (usual[inland], usual[shore], now[shore]) == pytest.approx((140, 24, 24), abs=1)
    assert now[inland] < 16
    assert depth_shares(grid, Catalog.of([0.0], [36.5], [139.5], [5.0])) @ DEPTHS_KM == pytest.approx(10)


def test_aftershocks_beyond_the_edge_count():
    model, grid = etas_world.fit().model, etas_world.REGION.grid
    history = etas_world.with_events(etas_world.history(), (etas_world.DAYS - 0.01, -17.6, 180.0, 6.5))
    forecasts = model.forecasts(history, etas_world.DAYS, 1.0)
    narrow, wide = (
        Hazard(Expected.of_branching(forecasts, each), depth_shares(each, history.catalog)).at(-18.05, 180.0)[
            0
        ]
        for each in (grid, grid.widened(1.0))
    )
    assert (wide[:2] > 1.5 * narrow[:2]).all()
