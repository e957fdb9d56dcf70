import json

import numpy as np
import pytest

from app.models.ensemble.calibration import learn_tilt
from app.models.ensemble.model import ENSEMBLE
from app.models.ensemble.productivity import MEMORIES_DAYS, lately
from app.models.ensemble.replay import Replay, whole_days
from app.models.ensemble.stacking import learn_blend
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION


@pytest.fixture(scope="module")
def model():
    return ENSEMBLE.fit(Training(world.history(), 4500.0, DAYS)).model


def test_known_weights_are_learned_from_the_past_alone():
    region, random = Region.of_box("strip", Box(0, 0.1, 0, 2), 4.0), np.random.default_rng(0)
    maps, activity = random.exponential(0.1, (4000, 2, 20)), np.repeat([-5.0, 0.0], 10)
    truth = np.where(activity < -1, [[2.0], [0.3]], [[0.5], [1.5]])
    day, cell = np.divmod(
        np.repeat(np.arange(80_000), random.poisson((truth * maps).sum(axis=1)).ravel()), 20
    )
    catalog = Catalog.of(day + 0.5, 0 * day + 0.05, 0.1 * cell + 0.05, 0 * day + 4.0)
    training = Training(History.of(region, catalog, Coverage.whole(0, 4000)), 0.0, 4000.0)

    def describe(history, at_days):
        assert (history.catalog.time_days <= at_days).all()
        return maps[int(at_days)].sum(axis=0), np.vstack((maps[int(at_days)], activity))

    replay = Replay.of(training, whole_days(training, 0.0), describe, 4.0)
    assert replay.cell_days @ replay.facts[0] == pytest.approx(maps[:, 0].sum(), rel=0.02)
    assert replay.targets.sum() == pytest.approx(len(catalog), rel=0.02)
    blend, converged = learn_blend(replay, replay.facts[:2], replay.facts[2], np.ones(2))
    assert converged
    assert blend.weights == pytest.approx(truth[:, [0, -1]], abs=0.12)


def test_a_known_tilt_is_learned_and_its_factor_is_bounded():
    random = np.random.default_rng(0)
    signs, expected = random.normal(1.0, 1.0, (2, 100_000)), random.exponential(0.5, 100_000)
    tilt, converged = learn_tilt(signs, expected, random.poisson(expected * np.exp(0.3 * signs[0] - 0.5)))
    assert converged
    assert [tilt.level, *tilt.slopes] == pytest.approx([-0.5, 0.3, 0.0], abs=0.02)
    assert tilt.factors(np.array([[1e3], [0.0]])) < 5


def test_on_its_own_process_etas_expected_about_as_many_events_as_lately_came(model):
    days = np.arange(4500.0, DAYS, 3.0)
    observed, expected = sum(np.sum(lately(model.etas, world.history(), day), axis=2) for day in days)
    assert observed.shape == MEMORIES_DAYS.shape
    assert observed == pytest.approx(expected, rel=0.15)


def test_a_forecast_does_not_depend_on_what_was_asked_before(model):
    history = world.history()
    fresh, used = (ENSEMBLE.load(REGION, model.parameters()) for _ in range(2))
    for day in (DAYS, 700.0, DAYS - 900, DAYS - 30):
        used.rate_map(history, day, 1.0)
    ours, theirs = (each.rate_map(history, DAYS - 1, 1.0).cell_counts() for each in (fresh, used))
    np.testing.assert_allclose(ours, theirs, rtol=1e-11)


def test_it_is_as_good_as_etas_on_a_fresh_catalogue_of_the_same_process(model):
    history = History.of(REGION, world.simulate(seed=2), Coverage.whole(0.0, DAYS, 3.0))
    events, scores = history.targets("all"), np.zeros(2)
    for day in np.arange(1000.0, 1600.0):
        today = events.between(day, day + 1)
        cells = REGION.grid.locate(today.latitude, today.longitude)
        for number, candidate in enumerate((model, model.etas)):
            counts = candidate.rate_map(history, day, 1.0).cell_counts()
            scores[number] += np.log(counts[cells]).sum() - counts.sum()
    assert (scores[0] - scores[1]) / len(events.between(1000, 1600)) > -0.05


@pytest.mark.parametrize("lead_days", [0.0, 0.25, 3.0])
def test_maps_and_outlooks_agree_and_grow_with_the_horizon(model, lead_days):
    history, at_days, horizons = world.after_a_shock(), DAYS + lead_days, (0.1, 0.75, 1.0, 1.01, 5.0, 30.0)
    outlook = model.outlook(history, at_days)
    maps = np.array([model.rate_map(history, at_days, days).cell_counts() for days in horizons])
    assert (np.diff(maps, axis=0, prepend=0) > 0).all()
    assert (np.diff([outlook.probability(days) for days in horizons]) > 0).all()
    assert [outlook.expected_count(days) for days in horizons] == pytest.approx(maps.sum(axis=1))
    everywhere = model.chance_in(history, at_days, 1.0, np.ones(len(REGION.grid)), 3.95)
    assert everywhere.probability == pytest.approx(outlook.probability(1.0), rel=0.01)
    assert outlook.waiting().probability(1.0) == pytest.approx(outlook.probability(1.0), rel=0.01)


def test_parameters_are_self_contained(model):
    history, loaded = world.after_a_shock(), ENSEMBLE.load(REGION, json.loads(json.dumps(model.parameters())))
    for aftershocks in (True, False):
        ours, theirs = (m.rate_map(history, DAYS, 5.0, aftershocks).bin_counts() for m in (model, loaded))
        np.testing.assert_allclose(theirs, ours, rtol=1e-9)
    assert loaded.outlook(history, DAYS).probability(1) == pytest.approx(
        model.outlook(history, DAYS).probability(1), rel=1e-9
    )
