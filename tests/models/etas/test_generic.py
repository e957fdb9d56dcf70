"""Generic parameters: how they follow a place, and how they are fitted to past sequences."""

from dataclasses import replace

import numpy as np
import orjson
import pytest
from scipy.stats import spearmanr

from app.models.etas import tuning
from app.models.etas.advisory import forecast_sequence, generic_parameters
from app.models.etas.examples import examples_of
from app.models.etas.generic import Activity, Generic, Setting
from app.models.etas.posterior import offspring_of
from app.models.etas.productivity_map import ProductivityMap
from app.models.sequence_selection import mainshocks_of, select_sequence
from app.scoring.advisories.backtest import AdvisoryPlan, replay_advisories
from app.scoring.advisories.scores import score_advisories
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.timeline import Timeline
from app.seismicity.times import to_days
from tests.support.data import read_catalog

ORIGIN, YEARS = 9000.0, 10
WORLD = Generic.load(generic_parameters()["sets"][0])
UNMAPPED = replace(WORLD, map=ProductivityMap())
WHOLE = Coverage.whole(ORIGIN - 365.25 * YEARS, ORIGIN + 1, 4.5)


def background(per_year, seed=0):
    random = np.random.default_rng(seed)
    return np.sort(ORIGIN - 365.25 * YEARS * random.random(per_year * YEARS))


def sequence(times, coverage=WHOLE, longitudes=20.9, region=None, depth_km=15.0):
    """An M7 at 20°E, 100 km from the earlier events."""
    count = len(times)
    longitude = [*np.broadcast_to(longitudes, count), 20.0]
    catalog = Catalog.of(
        [*times, ORIGIN], np.zeros(count + 1), longitude, [4.5] * count + [7.0], [depth_km] * (count + 1)
    )
    return select_sequence(
        catalog, coverage, catalog[-1:], ORIGIN + 0.001, collects=region and region.surrounds
    )


def per_year(*arguments, **more):
    return Activity.of(sequence(*arguments, **more), WORLD.member.network).per_year(5.0)


@pytest.mark.parametrize("rate", [2, 20])
def test_activity_is_the_rate_of_a_background_whatever_its_aftershocks(rate):
    draws = [background(rate, seed) for seed in range(10)]
    assert np.mean([per_year(times) for times in draws]) == pytest.approx(rate, rel=0.1)
    clustered = [np.sort((times[:, None] - np.linspace(0, 0.5, 6)).ravel()) for times in draws]
    assert np.mean([per_year(times) for times in clustered]) == pytest.approx(rate, rel=0.1)


def test_time_that_was_not_observed_is_not_taken_as_quiet():
    times, hole = background(20), (ORIGIN - 3000, ORIGIN - 1000)
    kept = times[(times < hole[0]) | (times > hole[1])]
    assert per_year(kept, Coverage(tuple(WHOLE.spans[0].without([hole])))) == pytest.approx(20, rel=0.25)
    assert per_year([], Coverage((Span(ORIGIN, ORIGIN + 1, 4.5),))) == pytest.approx(5.0)


def test_places_that_a_region_does_not_collect_are_not_taken_as_quiet():
    half = replace(Region.of_box("east", Box(-5, 5, 20, 30), 4.5), margin_degrees=0)
    beyond = replace(Region.of_box("far east", Box(-5, 5, 22, 30), 4.5), margin_degrees=0)
    assert per_year(background(10), region=half) == pytest.approx(2 * per_year(background(10)), rel=0.1)
    assert per_year([], region=beyond) == pytest.approx(5.0)


def test_a_busy_place_expects_more_aftershocks_than_a_quiet_one():
    quiet, busy = (forecast_sequence(sequence(background(n))).expected_count(0, 7, 4.95) for n in (0, 30))
    assert 2 * quiet < busy < 8 * quiet


def test_a_setting_is_the_same_as_a_less_productive_kernel():
    def forecast(generic):
        return forecast_sequence(sequence([]), {"sets": [generic.plain()]})

    share, kernel = WORLD.setting.share(Activity.of(sequence([]), WORLD.member.network)), WORLD.member.kernel
    kernel = replace(
        kernel, productivity=share * kernel.productivity, productivity_large=share * kernel.productivity_large
    )
    ours, scaled = forecast(UNMAPPED), forecast(Generic(replace(WORLD.member, kernel=kernel), Setting()))
    for days in 1, 365:
        one, other = (each.counts(0, days, 4.95) for each in (ours, scaled))
        assert (one.mean, one.probability) == pytest.approx((other.mean, other.probability), rel=0.03)
    assert ours.usual_per_day(4.95) == pytest.approx(scaled.usual_per_day(4.95), rel=0.03)
    assert ours.parameters() == pytest.approx(scaled.parameters())


@pytest.mark.parametrize("parameters", generic_parameters()["sets"])
def test_a_shock_at_50_km_keeps_a_good_part_of_its_aftershocks(parameters):
    deep, shallow = Generic.load(parameters).member.kernel.offspring(np.full(2, 3.0), np.array([50.0, 10.0]))
    assert 0.2 * shallow < deep < shallow


def test_stored_parameters_without_a_setting_serve_every_place_alike():
    stored = {name: value for name, value in WORLD.plain().items() if name not in ("setting", "map")}
    assert Generic.load(stored).at(Activity(0, 10.0), 1.0, 7.0).setting == 1


def mapped(anomaly):
    """The world's parameters, with one well-observed anomaly under the M7 of `sequence`."""
    cells = ((0.0, 20.0, 1000 * anomaly, 1000.0),)
    generic = Generic(WORLD.member, replace(WORLD.setting, persistence=1.0), ProductivityMap(200.0, cells))
    return {"sets": [generic.plain()]}


def test_a_shallow_shock_follows_the_sequences_before_it_and_a_deep_one_does_not():
    def ratio(depth_km):
        known = sequence([], depth_km=depth_km)
        poor, usual = (
            forecast_sequence(known, mapped(a)).expected_count(0, 1, 4.95) for a in (-np.log(2), 0)
        )
        return poor / usual

    assert 0.35 < ratio(15.0) < 0.55
    assert ratio(150.0) == 1


def test_the_richest_place_raises_the_count_but_its_cascades_die_out():
    rich, richer = (forecast_sequence(sequence(background(30)), mapped(anomaly)) for anomaly in (1.0, 2.0))
    assert richer.parameters()["branching_ratio"] == rich.parameters()["branching_ratio"] < 0.9
    assert 1.5 < richer.expected_count(0, 365, 4.95) / rich.expected_count(0, 365, 4.95) < np.e * 1.05


@pytest.fixture(scope="module")
def pacific(shared):
    """Real earthquakes from New Guinea to Tonga."""
    catalog = read_catalog(shared / "data" / "world_m4.5_1990_2019.csv").between(
        to_days("2000-01-01"), to_days("2015-01-01")
    )
    region = Region.of_box("pacific", Box(-26, 0, 140, -170), 4.5, cell_degrees=2)
    return History.of(region, catalog, Coverage.whole(to_days("2000-01-01"), to_days("2015-01-01"), 4.5))


def backtest(history, generic, period, lags_days=(1 / 24, 0.25, 1.0, 7.0)):
    def model(each):
        return forecast_sequence(each, {"sets": [generic.plain()]})

    plan = AdvisoryPlan(*period, 6.0, 5.0, lags_days)
    return list(replay_advisories(Timeline.of(history), plan, model, model))


def test_an_example_is_forecast_and_scored_as_its_advisories_are(pacific):
    period = to_days("2007-04-01"), to_days("2007-04-20")  # the M8.1 in the Solomon Islands
    example = examples_of(pacific, WORLD.member.network, period)[0]
    example = replace(example, anomaly=WORLD.anomaly(example.mainshock))
    weeks = replace(
        example, issues=[each._replace(counts={7.0: each.counts[7.0]}) for each in example.issues[:4]]
    )
    replayed = backtest(pacific, WORLD, period)[:4]
    assert example.magnitude == replayed[0].trial.mainshock_magnitude == 8.1
    for (forecast, came), each in zip(weeks.forecasts(WORLD), replayed, strict=True):
        assert came == each.trial.count
        assert forecast.quantiles(0.5) == pytest.approx(each.trial.model.fractiles[98], abs=1)
    terms = tuning.score_terms(WORLD, [weeks])
    assert terms @ terms / 4 == pytest.approx(
        score_advisories([each.trial for each in replayed]).overall.score, rel=0.05
    )


def test_examples_hold_nothing_from_after_their_period(pacific):
    period = to_days("2012-01-01"), to_days("2013-02-10")  # which ends four days after an M8
    whole, cut = (
        tuning.score_terms(WORLD, examples_of(history, WORLD.member.network, period))
        for history in (pacific, pacific.until(period[1]))
    )
    assert len(whole)
    assert np.array_equal(whole, cut)


def test_a_map_of_real_sequences_foretells_which_later_ones_are_rich(pacific):
    earlier, later = (
        examples_of(pacific, WORLD.member.network, (to_days(start), to_days(end)))
        for start, end in (("2002-01-01", "2010-01-01"), ("2010-02-01", "2014-12-01"))
    )
    made = tuning.with_map(UNMAPPED, [replace(each, issues=each.issues[:1]) for each in earlier])
    foretold = [made.anomaly(each.mainshock) for each in later]
    found = spearmanr(foretold, [each.residual(UNMAPPED).excess for each in later], alternative="greater")
    assert found.pvalue < 0.01


def test_tuning_mends_a_wrong_productivity_for_later_years(pacific):
    kernel = replace(WORLD.member.kernel, productivity=0.4, productivity_large=10.0)
    wrong, period = replace(WORLD.member, kernel=kernel), (to_days("2009-01-01"), to_days("2012-01-01"))
    examples = examples_of(pacific, wrong.network, period)
    assert tuning.FEWEST_LARGE < len(examples) <= len(mainshocks_of(pacific, 6.0, *period))
    tuned, later = tuning.tune(wrong, examples), (period[1], to_days("2014-12-01"))
    before, after, shipped = (
        score_advisories([each.trial for each in backtest(pacific, generic, later, (1 / 24,))]).overall.score
        for generic in (Generic(wrong, Setting()), tuned, WORLD)
    )
    assert after < (before + shipped) / 2 < before
    assert offspring_of(tuned.member).branching_ratio(365.0) < 0.9
    assert Generic.load(orjson.loads(orjson.dumps(tuned.plain()))) == tuned
    assert tuning.tune(wrong, examples[:5]) == Generic(wrong, Setting())
