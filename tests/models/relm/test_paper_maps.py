"""The maps of Ebel et al. (2007), and the marked models behind them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from app.models.baselines.climatology import climatological_probability
from app.models.protocols import Training
from app.models.registry import MODELS
from app.models.relm.aftershocks import Aftershocks
from app.models.relm.clustering import map_number
from app.models.relm.quadrants import UNIFORM_SHARE, best_width_km, gaussian_density
from app.seismicity.california import california
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.decluster import window_days, window_radius_km
from app.seismicity.geodesy import KM_PER_DEGREE
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.times import to_days

pytestmark = pytest.mark.xdist_group("paper-maps")

REGION = Region.of_box("test", Box(33, 39, 177, -177), 3.95)
GENERIC = Aftershocks(3.95)
RIDGECREST = to_days("2019-07-05")


def alone(latitude, longitude, magnitude, day=0.0):
    return History.of(
        REGION, Catalog.of([day], [latitude], [longitude], [magnitude]), Coverage.whole(0, 2000)
    )


@pytest.fixture(scope="module")
def training(california_catalog):
    history = History.of(california(), california_catalog).until(RIDGECREST)
    return Training(history, to_days("1972-01-01"), to_days("2019-07-01"))


@pytest.fixture(scope="module")
def fitted(training):
    def through_json(name):
        parameters = json.loads(json.dumps(MODELS[name].fit(training).model.parameters()))
        return MODELS[name].load(training.region, parameters)

    return {
        name: through_json(name) for name in ("hmm-quadrants", "hmm-magnitude", "clustering", "five-year")
    }


def test_aftershocks_are_the_omori_integral_spread_evenly_over_the_circle():
    counts = GENERIC.layer(alone(36.03, 179.98, 6.5), 0.5, 3).cell_counts
    total = quad(lambda t: 10 ** (-1.67 + 0.91 * (6.5 - 3.95)) * (t + 0.05) ** -1.08, 0.5, 3.5)[0]
    cells = REGION.grid.touching(36.03, 179.98, window_radius_km(6.5))
    assert np.array_equal(np.flatnonzero(counts), cells)
    assert counts[cells] == pytest.approx(total / len(cells))


def test_aftershocks_stop_with_the_window_and_those_outside_the_region_are_not_moved_in():
    assert GENERIC.layer(alone(36, 179, 5.0), window_days(5.0) - 0.5, 1).cell_counts.any()
    assert not GENERIC.layer(alone(36, 179, 5.0), window_days(5.0), 1).cell_counts.any()
    inside, on_edge = (GENERIC.layer(alone(north, 179, 6.0), 1, 1).cell_counts.sum() for north in (36, 33))
    assert on_edge == pytest.approx(inside / 2, rel=0.02)


@pytest.mark.slow
def test_aftershock_parameters_are_recovered_from_a_simulation():
    random, truth = np.random.default_rng(4), Aftershocks(3.95, a=-2.0, b=1.0, p=1.2, c_days=0.03)

    def sizes(count):
        return np.minimum(3.95 + random.exponential(1 / np.log(10), count), 7)

    generation = np.column_stack((random.uniform([0, 33, 177], [30_000, 39, 183], (8000, 3)), sizes(8000)))
    everything = [generation]
    while len(generation):
        durations = np.array([window_days(m) for m in generation[:, 3]])
        counts = random.poisson(truth.expected_counts(generation[:, 3], 0 * durations, durations))
        generation, ends = np.repeat(generation, counts, axis=0), np.repeat(durations, counts) + 0.03
        generation[:, 0] += random.uniform(ends**-0.2, 0.03**-0.2) ** -5 - 0.03
        for row in generation:
            cell = random.choice(REGION.grid.touching(row[1], row[2], window_radius_km(row[3])))
            row[1:3] = REGION.grid.centre_latitude[cell], REGION.grid.centre_longitude[cell]
        generation[:, 3] = sizes(len(generation))
        everything.append(generation)
    history = History.of(REGION, Catalog.of(*np.vstack(everything).T))
    found = Aftershocks.of(Training(history, 0, 30_000), 3.95, np.full(3600, 8000 / 30_000 / 3600))
    assert (found.a, found.p) == pytest.approx((-2.0, 1.2), abs=0.08)
    assert found.c_days == pytest.approx(0.03, rel=0.4)


def test_the_gaussian_is_integrated_over_cells_and_its_width_is_cross_validated():
    random, grid = np.random.default_rng(0), REGION.grid
    north, east = random.normal(0, 10 / KM_PER_DEGREE, (2, 400_000))
    landed = grid.count(36.02 + north, 180.01 + east / np.cos(np.radians(36.02))) / 400_000
    density = gaussian_density(grid, alone(36.02, -179.99, 5).catalog, 10)
    assert density == pytest.approx(landed * (1 - UNIFORM_SHARE), abs=0.002)
    assert density.min() > 0

    def width_for(spread_degrees):
        places = random.normal([36, 180], spread_degrees, (300, 2))
        return best_width_km(grid, Catalog.of(np.arange(300), *places.T, np.full(300, 4)))

    assert width_for(0.05) <= 7 < 20 <= width_for(0.7)


def test_the_relm_map_holds_each_quadrants_expected_count(fitted, training):
    model, history = fitted["hmm-quadrants"], training.history
    counts = model.rate_map(history, RIDGECREST, 5, aftershocks=False).cell_counts()
    zones = model.outlook(history, RIDGECREST).zones(5)
    assert np.bincount(model.marks.zones.of_cells, counts) == pytest.approx(
        [zone.expected_count for zone in zones]
    )
    assert counts.min() > 0


def test_each_bin_takes_the_larger_rate_and_ridgecrest_stands_out(fitted, training):
    model, history, grid = fitted["hmm-quadrants"], training.history, training.region.grid
    both, mainshocks = (model.rate_map(history, RIDGECREST, 1, flag) for flag in (True, False))
    layer = model.sizes.aftershocks.layer(history, RIDGECREST, 1)
    larger = np.maximum(mainshocks.bin_counts(), np.outer(layer.cell_counts, layer.magnitude_shares))
    assert np.array_equal(both.bin_counts(), larger)
    assert both.cell_counts() == pytest.approx(larger.sum(axis=1))
    assert both.cell_counts()[grid.touching(35.7, -117.5, 65)].sum() > 0.95 * both.total() > 5


def test_classes_and_zones_add_up(fitted, training):
    outlook = fitted["hmm-magnitude"].outlook(training.history, RIDGECREST)
    parts, (small, large) = outlook.zones(10), outlook.magnitude_classes(10)
    assert (len(parts), small.magnitude_class, large.magnitude_class) == (8, "M4-4.9", "M5+")
    assert sum(part.next_event_probability for part in parts) == pytest.approx(outlook.probability(10))
    assert small.expected_count + large.expected_count == pytest.approx(outlook.expected_count(10))
    share = (training.targets("mainshocks").magnitude >= 4.95).mean()
    assert large.expected_count / outlook.expected_count(10) == pytest.approx(share, abs=0.05)


def test_the_map_in_force_follows_the_hours_since_the_last_mainshock(fitted, training):
    assert map_number(np.array([0, 23.9, 24, 71, 95.9, 96, np.inf]) / 24).tolist() == [1, 1, 2, 3, 4, 0, 0]
    model = fitted["clustering"]
    rate_map = model.rate_map(training.history, RIDGECREST, 1, aftershocks=False)
    assert rate_map.details == {"map_in_force": "Map1"}
    days = np.floor(training.targets("mainshocks").time_days)
    assert rate_map.total() == pytest.approx(np.isin(days - 1, days).sum() / len(set(days)), rel=0.02)


def test_the_five_year_map_is_the_past_count_of_m5_mainshocks(fitted, training):
    rate_map = fitted["five-year"].rate_map(training.history, RIDGECREST, 1826, aftershocks=False).above(5)
    count = len(training.targets("mainshocks").above(4.95))
    assert len(rate_map.magnitude_edges) == 41
    assert rate_map.total() == pytest.approx(count * 1826 / training.observed_days)


def test_the_papers_least_squares_line_is_on_offer(training, fitted):
    region = replace(training.region, least_squares_magnitudes=True)
    line = MODELS["five-year"].fit(replace(training, history=replace(training.history, region=region))).model
    magnitudes, edges = training.targets("mainshocks").magnitude, np.arange(3.95, 7.3, 0.1)
    slope = np.polyfit(edges, np.log10([(magnitudes >= edge - 1e-6).sum() for edge in edges]), 1)[0]
    assert line.magnitudes["mainshocks"].b_value == pytest.approx(-slope)


def test_the_usual_probability_is_the_share_of_periods_with_an_event(training):
    times = training.targets("all").time_days
    starts = np.arange(times[0], times[-1], 0.1)
    share = (times.searchsorted(starts + 5) > times.searchsorted(starts)).mean()
    assert climatological_probability(training.history, times, 5) == pytest.approx(share, abs=0.002)
