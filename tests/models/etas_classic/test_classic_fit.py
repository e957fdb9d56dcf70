import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.special import gamma, gammaincc

from app.errors import NotEnoughData
from app.models.etas_classic import ClassicParameters, fit_classic
from app.models.etas_classic.likelihood import Likelihood
from app.models.etas_classic.parameters import BOUNDS
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.geodesy import KM_PER_DEGREE, distances_km
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from tests.support.etas_example import PACKAGE_FIT, example_training

REGION = Region.of_box("dateline", Box(-30, -10, 170, -170), 3.0, cell_degrees=1)
DAYS = 6000.0
TRUTH = {
    "log10_mu": np.log10(0.1 / REGION.grid.area_km2.sum()),
    "log10_k0": -1.25,
    "a": 2.0,
    "log10_c": -2.0,
    "omega": 0.0,
    "log10_tau": 2.0,
    "log10_d": 0.7,
    "gamma": 0.8,
    "rho": 1.0,
}


def unpacked(values):
    return [10 ** values[name] if name.startswith("log10") else values[name] for name in BOUNDS]


def brute_force(training, values, mc):
    """The log-likelihood straight from the formula, for ω < 0 and a window with no holes."""
    mu, k0, a, c, omega, tau, d, growth, rho = unpacked(values)
    events, start, end = training.history.catalog, training.start_days, training.end_days
    time, size, width2 = events.time_days, *np.exp(np.outer([a, growth], events.magnitude - mc))
    size, width2, total = k0 * size, d * width2, 0.0
    for j in np.flatnonzero(time >= start):
        t = time[j] - time[:j]
        r = distances_km(events.latitude[j], events.longitude[j], events.latitude[:j], events.longitude[:j])
        terms = size[:j] * np.exp(-t / tau) / (t + c) ** (1 + omega) / (r**2 + width2[:j]) ** (1 + rho)
        total += np.log(mu + terms[t > 0].sum())
    after_start, after_end = (gammaincc(-omega, (np.maximum(e - time, 0) + c) / tau) for e in (start, end))
    in_time = np.exp(c / tau) * tau**-omega * gamma(-omega) * (after_start - after_end)
    background = mu * training.region.grid.area_km2.sum() * (end - start)
    return total - background - (size * np.pi / rho * width2**-rho) @ in_time


def simulate(seed):
    """A catalogue from `TRUTH` with b = 1, drawn a generation at a time."""
    _, k0, a, c, _, tau, d, growth, rho = unpacked(TRUTH)
    random, lags = np.random.default_rng(seed), np.geomspace(c, 30 * tau, 4000)
    cumulative = np.cumsum(np.exp((c - lags) / tau)) * np.log(lags[1] / lags[0])
    count = random.poisson(0.1 * DAYS)
    sines = random.uniform(*np.sin(np.radians([-30, -10])), count)
    born = random.uniform(0, DAYS, count), np.degrees(np.arcsin(sines)), random.uniform(170, 190, count)
    generations = []
    while len(born[0]):
        excess = random.exponential(1 / np.log(10), len(born[0]))
        generations.append((*born, 3 + excess))
        width2 = d * np.exp(growth * excess)
        mean = k0 * np.exp(a * excess) * np.pi / rho * width2**-rho * cumulative[-1]
        parent = np.repeat(np.arange(len(mean)), random.poisson(mean))
        when, far, turn = random.random((3, len(parent)))
        time = born[0][parent] + np.interp(when * cumulative[-1], cumulative, lags) - c + 1e-9
        step = np.sqrt(width2[parent] * (far ** (-1 / rho) - 1)) * np.exp(2j * np.pi * turn) / KM_PER_DEGREE
        north, east = born[1][parent], born[2][parent]
        places = north + step.imag, east + step.real / np.cos(np.radians(north))
        born = [column[time < DAYS] for column in (time, *places)]
    time, latitude, longitude, magnitude = map(np.concatenate, zip(*generations, strict=True))
    return Catalog.of(time, latitude, (longitude + 180) % 360 - 180, magnitude)


def training_of(catalog, coverage=None):
    return Training(History.of(REGION, catalog, coverage or Coverage.whole(0, DAYS)), 300.0, DAYS)


@pytest.fixture(scope="module")
def simulated():
    return simulate(1)


@pytest.fixture(scope="module")
def example(shared):
    training = example_training(shared)
    return training, fit_classic(training)


def test_the_real_example_has_a_higher_likelihood_than_the_etas_packages_fit(example):
    training, fit = example
    assert (fit.converged, fit.on_bound, fit.mc) == (True, (), 3.55)
    assert fit.event_count == pytest.approx(2350, abs=2)  # the region is cells, and the package's a polygon
    assert fit.log_likelihood == pytest.approx(brute_force(training, vars(fit), fit.mc), abs=1e-3)
    assert fit.log_likelihood > brute_force(training, PACKAGE_FIT, fit.mc) + 5
    for name, theirs in PACKAGE_FIT.items():
        assert (
            abs(getattr(fit, name) - theirs) < (3 if name == "log10_tau" else 1.5) * fit.standard_errors[name]
        )
    assert fit.b_value * np.log(10) == pytest.approx(2.291, abs=1e-3)
    assert replace(fit, **PACKAGE_FIT).branching_ratio == pytest.approx(0.864, abs=0.01)


def test_the_gradient_and_the_standard_errors_agree_with_finite_differences(example):
    training, fit = example
    events, area_km2 = training.history.catalog, training.region.grid.area_km2.sum()
    targets = np.flatnonzero(events.time_days >= training.start_days)
    likelihood = Likelihood.of(events, targets, fit.mc, [(training.start_days, training.end_days)], area_km2)
    point = np.array([getattr(fit, name) for name in BOUNDS])
    sides = [(likelihood(point + step), likelihood(point - step)) for step in 1e-5 * np.eye(9)]
    slopes = [(up.value - down.value) / 2e-5 for up, down in sides]
    assert likelihood(point).gradient == pytest.approx(slopes, abs=2e-3)
    curvature = np.array([(down.gradient - up.gradient) / 2e-5 for up, down in sides])
    errors = [fit.standard_errors[name] for name in BOUNDS]
    assert errors == pytest.approx(np.sqrt(np.diag(np.linalg.inv(curvature))), rel=0.15)


def test_a_fit_round_trips_as_plain_json(example):
    _, fit = example
    assert ClassicParameters.load(json.loads(json.dumps(fit.parameters(), allow_nan=False))) == fit


@pytest.mark.parametrize("hole_days", [0, 2000])
def test_simulated_parameters_are_recovered_and_a_hole_does_not_count_as_quiet(simulated, hole_days):
    seen = (simulated.time_days < 2000) | (simulated.time_days >= 2000 + hole_days)
    coverage = Coverage((Span(0, 2000, 3), Span(2000 + hole_days, DAYS, 3)))
    fit = fit_classic(training_of(simulated[seen], coverage))
    assert (fit.converged, fit.on_bound) == (True, ())
    for name, truth in (TRUTH | {"b_value": 1.0}).items():
        assert abs(getattr(fit, name) - truth) < 3 * fit.standard_errors[name], name
    assert fit.background_per_day == pytest.approx(0.1, rel=0.15)


def test_coarse_epicentres_put_the_kernels_width_on_its_bound(simulated):
    coarse = replace(simulated, latitude=simulated.latitude.round(1), longitude=simulated.longitude.round(1))
    fit = fit_classic(training_of(coarse))
    assert fit.converged
    assert "log10_d" in fit.on_bound
    assert (fit.log10_d, fit.standard_errors["log10_d"]) == (BOUNDS["log10_d"][0], None)


def test_events_that_never_cluster_go_to_the_background(simulated):
    shuffled = np.random.default_rng(2).uniform([0, -30, 170], [DAYS, -10, 190], (600, 3)).T
    fit = fit_classic(training_of(Catalog.of(*shuffled, simulated.magnitude[:600])))
    assert fit.background_per_day == pytest.approx(0.1, rel=0.15)
    json.dumps(fit.parameters(), allow_nan=False)


def test_too_few_events_are_refused(simulated):
    with pytest.raises(NotEnoughData, match="at least 100 earthquakes"):
        fit_classic(training_of(simulated[:120]))
