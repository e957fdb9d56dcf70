from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from app.errors import NotEnoughData
from app.models.branching.areas import area_km2, mixtures_at
from app.models.branching.model import Past
from app.models.etas import ENSEMBLE, ETAS
from app.models.etas.ages import elapsed, omori_shares
from app.models.etas.likelihood import Window
from app.models.etas.network import fit_network
from app.models.etas.pairs import Observed
from app.models.etas.posterior import offspring_of
from app.models.etas.tracking import Tracker
from app.models.protocols import Training
from app.models.spatial_kernels import SCALES_KM
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.geodesy import distances_km
from app.seismicity.history import History
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION, TRUTH


def test_known_parameters_are_recovered_from_a_simulation():
    fit = world.fit()
    (member,), parameters = fit.model.members, fit.model.parameters()
    kernel, errors = member.kernel, parameters["standard_errors"]
    assert fit.converged
    assert member.network.completeness <= 3.1
    assert member.network.b_small == pytest.approx(1.0, abs=3 * errors["b_small"])
    assert parameters["background_per_day"] == pytest.approx(world.BACKGROUND_PER_DAY, rel=0.1)
    for name, tolerance in {"p": 0.05, "q": 0.15, "c_days": 0.35, "width_km": 0.35}.items():
        assert getattr(kernel, name) == pytest.approx(TRUTH[name], rel=tolerance), name
        assert 0 < errors[name] < tolerance * TRUTH[name], name
    at_m4 = TRUTH["productivity"] * 10 ** (-2 * TRUTH["alpha"]) * (1 - (0.02 / 365) ** 0.25)  # in a year
    assert kernel.offspring(np.array([4.0 - member.network.completeness]), np.nan) == pytest.approx(
        at_m4, rel=0.15
    )
    # All sources of one size are equally productive there, which no gamma distribution within reach says.
    assert "shape_small" in parameters["on_bound"]


def test_the_octaves_follow_omoris_law():
    def omori(days):
        return quad(lambda u: np.exp(u - np.exp(u) / 900) * (np.exp(u) + 0.01) ** -1.2, -25, np.log(days))[0]

    days = np.array([0.03, 1.0, 7.0, 100.0, 5000.0])
    exact = [omori(each) / omori(365) for each in days]
    assert elapsed(omori_shares(0.01, 1.2, 900), days) == pytest.approx(exact, rel=0.015)


@pytest.fixture(scope="module")
def sequence():
    """The last 100 days, with their likelihood and a function that gives the sources at any time."""
    history, member = world.after_a_shock(), world.fit().model.members[0]
    events, least = (
        history.catalog.between(5000.0).above(member.network.completeness),
        member.network.completeness,
    )
    observed = Observed.of(REGION.grid, history.coverage, least, (5000.0, DAYS))
    window = Window.of(events, least, (5900.0, DAYS), observed, REGION.corner_magnitude)
    tracker = Tracker([window.member(member.kernel)], REGION.grid, 5000.0)
    return (
        window,
        window.evaluate(member.kernel),
        lambda at: tracker.sources(Past(events, history.coverage, at))[0],
    )


def test_the_sampled_rates_match_the_forecast_summed_over_every_source(sequence):
    window, (sampled, _, _), sources_at = sequence
    events, exact = window.events[window.fitted], []
    for time, latitude, longitude in zip(events.time_days, events.latitude, events.longitude, strict=True):
        sources = sources_at(time - 2e-6)
        parts, per_day = sources.parts, sources.due(np.array([0.0, 1e-6]), 0).counts[:, 0] / 1e-6
        km = distances_km(latitude, longitude, sources.latitude, sources.longitude)[parts.place, None]
        gaussians = np.exp(-((km / SCALES_KM) ** 2) / 2) / (2 * np.pi * SCALES_KM**2)
        density = parts.weight * (mixtures_at(sources.kernels, parts.row) * gaussians).sum(axis=1)
        exact.append(
            density @ per_day[parts.source] + per_day[-1] * sources.uniform_share / area_km2(REGION.grid)
        )
    errors = sampled - np.log(exact)
    assert abs(errors.mean()) < 0.02
    assert errors.std() < 0.1


def test_the_likelihoods_integral_matches_the_forecasts_added_up(sequence):
    window, (_, background, triggered), sources_at = sequence
    times, total = np.append(5900.0, window.events.between(5900.0).time_days), 0.0
    for start, end in zip(times, np.append(times[1:], DAYS), strict=True):
        edges = start + (end - start) * np.append(0, np.geomspace(0.003, 1, 6))
        for first, last in pairwise(edges):
            sources = sources_at(first)
            due = sources.due(np.array([0.0, last - first]), 0)
            total += due.counts[:, 0] / (1 + due.blindness) @ sources.in_domain[0]
    assert total == pytest.approx(background + triggered, rel=0.02)


def test_the_blind_time_is_found_from_the_magnitudes_that_survive_it():
    random, shocks = np.random.default_rng(0), np.arange(80) * 50.0
    ages = np.exp(random.uniform(np.log(1e-4), np.log(20), 8000))
    magnitudes = 3 + random.exponential(1 / np.log(10), len(ages)).clip(max=2.5)
    kept = random.random(len(ages)) < (1 + 0.03 * ages**-0.9 * 10 ** (3 - magnitudes)) ** -2
    times = np.append(shocks, random.choice(shocks, kept.sum()) + ages[kept])
    events = Catalog.of(times, 0 * times, 0 * times, np.append(np.full(80, 6.0), magnitudes[kept]))
    network, errors = fit_network(events, events.magnitude < 6, 3.0, 9.0)
    assert network.blindness == pytest.approx(0.03, rel=0.4)
    assert 0 < errors["blindness"] < 0.01


def test_a_hole_in_the_coverage_does_not_lower_the_rates():
    catalog = world.history().catalog.between(end_days=4000)
    kept = catalog[(catalog.time_days < 1200) | (catalog.time_days > 3200)]
    holed = History.of(REGION, kept, Coverage((Span(0, 1200, 3.0), Span(3200, 4000, 3.0))))
    parameters = ETAS.fit(Training(holed, 200.0, 4000.0)).model.parameters()
    assert parameters["background_per_day"] == pytest.approx(world.BACKGROUND_PER_DAY, rel=0.12)


def test_a_runaway_swarm_has_a_finite_forecast_for_a_year():
    random = np.random.default_rng(0)
    time = 100 * np.log(np.linspace(1, 400, 600)) + 1
    places = random.normal((-20, 179), 0.03, (600, 2)).T
    magnitude = 4 + random.exponential(0.43, 600)
    quiet = random.uniform((0, -22, 178, 4), (600, -18, 180, 4.6), (60, 4)).T
    swarm = Catalog.of(*np.concatenate(([time, *places, magnitude], quiet), axis=1))
    history = History.of(REGION, swarm, Coverage.whole(0, 601, 3.95))
    fit = ENSEMBLE.fit(Training(history, 0.0, 601.0))
    assert all(offspring_of(each).branching_ratio(365.0) < 1 for each in fit.model.members)
    assert 300 < fit.model.outlook(history, 601.0).expected_count(366) < 10_000


def test_a_short_window_is_refused():
    with pytest.raises(NotEnoughData):
        ETAS.fit(Training(world.history().until(40.0), 0.0, 40.0))


def test_the_level_follows_a_lasting_change_between_fits():
    model, history = world.fit().model, world.history()
    later = replace(catalog := history.catalog, time_days=DAYS + catalog.time_days / 3).between(
        end_days=DAYS + 1500
    )
    rows = zip(later.time_days, later.latitude, later.longitude, later.magnitude, strict=True)
    tripled = world.with_events(history, *rows, through_days=DAYS + 1500)
    before, after = (
        model.outlook(*past).expected_count(30) for past in ((history, DAYS), (tripled, DAYS + 1500))
    )
    assert 1.9 < after / before < 3.3


def test_a_fit_of_format_2_keeps_its_own_productivity():
    parameters = world.fit().model.parameters()
    kernel = {name: value for name, value in parameters["kernel"].items() if name != "productivity_large"}
    older = parameters | {"format": 2, "kernel": kernel | {"productivity": 2.0, "alpha": 1.0}}
    assert ETAS.outdated(older)
    (member,) = ETAS.load(REGION, older).members
    assert member.kernel.offspring(np.array([1.5, 2.5, 4.5]), 0.0) == pytest.approx([2, 20, 2000])
