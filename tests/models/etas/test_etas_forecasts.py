import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from app.errors import InvalidInput
from app.exports.csep_catalogs import write_catalogs
from app.models.etas import ETAS
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from benchmarks.etas_maps import direct_map, misplaced
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION

RUNS = 10_000


@pytest.fixture(scope="module")
def model():
    return world.fit().model


def fresh(model):
    return ETAS.load(REGION, json.loads(json.dumps(model.parameters())))


def counts(model, history, at_days=DAYS, days=1.0):
    return model.rate_map(history, at_days, days).cell_counts()


def test_a_map_matches_the_direct_sum_over_events_and_cells(model):
    history = world.after_a_shock()
    ours, direct = counts(model, history), direct_map(model, history, DAYS)
    assert misplaced(ours, direct) < 0.01
    assert ours == pytest.approx(direct, rel=0.15)
    assert model.rate_map(history, DAYS, 1.0).bin_counts().min() > 0


@pytest.mark.parametrize(
    ("past", "lead_days", "days"),
    [(world.history, 0, 30), (world.after_a_shock, 0, 1), (world.after_a_shock, 2, 5)],
)
def test_the_outlook_agrees_with_simulation(model, past, lead_days, days):
    history, at_days = past(), DAYS + lead_days
    outlook, futures = model.outlook(history, at_days), model.simulate(history, at_days, days, RUNS, seed=0)
    sizes = np.array([len(future) for future in futures])
    assert outlook.expected_count(days) == pytest.approx(
        counts(model, history, at_days, days).sum(), rel=1e-3
    )
    assert outlook.expected_count(days) == pytest.approx(sizes.mean(), abs=4 * sizes.std() / RUNS**0.5)
    # The outlook crosses unwatched time by the mean alone, which leaves its probability a little high.
    slack = 0.03 if lead_days else 0.015
    assert outlook.probability(days) == pytest.approx((sizes > 0).mean(), abs=slack)
    assert outlook.count_range(days) == pytest.approx(np.quantile(sizes, [0.025, 0.975]), abs=1)
    waits = [future.time_days[0] - at_days if len(future) else 1e9 for future in futures]
    assert np.mean(np.array(waits) <= outlook.waiting().quantile_days(0.3)) == pytest.approx(0.3, abs=slack)
    if not lead_days:
        assert outlook.waiting().quantile_days(0.3) == pytest.approx(np.quantile(waits, 0.3), rel=0.08)
    assert all(at_days < time <= at_days + days for future in futures for time in future.time_days)


def test_the_chance_near_a_place_agrees_with_simulation(model):
    history, grid = world.history(), REGION.grid
    area = (grid.share_within(-20.0, 180.0, 50.0) > 0.5).astype(float)
    futures = [future.above(4.45) for future in model.simulate(history, DAYS, 30.0, RUNS, seed=1)]
    there = np.array([area @ grid.count(future.latitude, future.longitude) for future in futures])
    chance = model.chance_in(history, DAYS, 30.0, area, 4.45)
    assert chance.expected_count == pytest.approx(there.mean(), rel=0.08)
    assert chance.probability == pytest.approx((there > 0).mean(), rel=0.06)
    assert chance.probability < 0.95 * -np.expm1(-chance.expected_count)
    assert model.chance_in(history, DAYS, 30.0, 0 * area, 4.45).probability == 0


def test_forecasts_do_not_depend_on_what_was_asked_before(model):
    times = [DAYS, 3000.5, 5990.0, 700.0, 3001.0, 5000.0, DAYS]
    pasts = [world.history().until(time) for time in times]

    def forecast(model, history, at_days):
        return np.append(counts(model, history, at_days), model.outlook(history, at_days).probability(5))

    shared = fresh(model)
    with ThreadPoolExecutor(3) as threads:
        together = list(threads.map(forecast, [shared] * len(times), pasts, times))
    for answer, history, time in zip(together, pasts, times, strict=True):
        assert answer == pytest.approx(forecast(fresh(model), history, time), rel=1e-9, abs=0)
    assert together[0] == pytest.approx(forecast(model, pasts[0], DAYS), rel=1e-9, abs=0)


@pytest.mark.parametrize("change", ["removed", "latitude", "magnitude"])
def test_a_change_to_an_old_event_is_noticed(model, change):
    history, used = world.history(), fresh(model)
    before, catalog = counts(used, history), history.catalog
    chosen = np.arange(len(catalog)) == catalog.magnitude[: len(catalog) * 9 // 10].argmax()
    changed = (
        catalog[~chosen]
        if change == "removed"
        else replace(catalog, **{change: getattr(catalog, change) + 0.3 * chosen})
    )
    revised = History.of(REGION, changed, history.coverage)
    after = counts(used, revised)
    assert np.abs(after / before - 1).max() > 1e-4
    assert after == pytest.approx(counts(fresh(model), revised), rel=1e-9, abs=0)


def test_later_events_are_ignored(model):
    whole = world.history()
    assert counts(model, whole, 4000.0) == pytest.approx(counts(model, whole.until(4000.0), 4000.0), rel=1e-9)


def test_time_that_nobody_watched_is_not_quiet(model):
    history, at_days = world.history(), DAYS + 100
    watched, stale, holed = (
        model.outlook(history.covered(Coverage(spans)), at_days).expected_count(1)
        for spans in (
            (Span(0, at_days, 3.0),),
            (Span(0, DAYS, 3.0),),
            (Span(0, DAYS, 3.0), Span(at_days - 1e-6, at_days, 3.0)),
        )
    )
    assert stale > 1.2 * watched
    assert holed == pytest.approx(stale, rel=0.15)


def test_a_region_with_no_history_has_its_background(model):
    empty = History.of(REGION, Catalog.empty())
    assert counts(model, empty).min() > 0
    assert 0 < model.outlook(empty, DAYS).probability(1) < model.outlook(world.history(), DAYS).probability(1)


def test_mainshock_maps_do_not_follow_a_sequence(model):
    mainshocks = model.rate_map(world.after_a_shock(), DAYS, 1.0, aftershocks=False).total()
    assert mainshocks == pytest.approx(len(world.history().targets("mainshocks")) / DAYS, rel=0.05)


def test_simulation_is_seeded(model):
    first, again, other = (
        write_catalogs(model.simulate(world.history(), DAYS, 30.0, 20, s)) for s in (1, 1, 2)
    )
    assert first == again != other
    with pytest.raises(InvalidInput):
        model.simulate(world.history(), DAYS, 1.0, 0, seed=1)


def test_pycsep_reads_simulated_catalogues_with_the_empty_ones(model, tmp_path):
    import csep

    empty = Catalog.empty()
    catalogs = [empty, empty, *model.simulate(world.history(), DAYS, 10.0, 30, seed=3), empty, empty]
    (tmp_path / "forecast.csv").write_bytes(write_catalogs(catalogs))
    loaded = list(csep.load_catalog_forecast(str(tmp_path / "forecast.csv")))
    assert [theirs.event_count for theirs in loaded] == [len(ours) for ours in catalogs]
    assert sum(map(len, catalogs)) > 10
    for ours, theirs in zip(catalogs, loaded, strict=True):
        assert theirs.get_magnitudes() == pytest.approx(ours.magnitude)
        assert theirs.get_longitudes() == pytest.approx(ours.longitude)
        assert theirs.get_latitudes() == pytest.approx(ours.latitude)
        assert theirs.get_epoch_times() == pytest.approx(ours.time_days * 86_400_000, abs=1.5)
