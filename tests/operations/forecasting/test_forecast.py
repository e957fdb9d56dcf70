import math
from datetime import datetime, timedelta

import pytest

from app.errors import InvalidInput
from app.models.outlook import Chance
from app.operations.forecasting.forecast import waiting_time
from app.operations.forecasting.history import forecast_history
from app.operations.forecasting.maps import place_probability, rate_map
from app.operations.forecasting.wording import chance_in_words
from app.seismicity.times import iso
from tests.support.world import NOW

BOTH = ("hmm-2", "hmm-quadrants")


def test_a_large_shock_barely_moves_mainshocks_and_makes_aftershocks_near_certain(site):
    site.fitted(BOTH)
    before = site.forecast()
    site.agency.add("us-big", site.clock() + timedelta(seconds=45), 36, -117, 7.0)
    site.poll()
    after = site.forecast()
    assert (after.last_event.id, after.at, after.elapsed_days) == ("us-big", after.last_event.time, 0)
    assert after.horizons[0].probability < 0.3
    assert (
        before.all_earthquakes.horizons[0].probability
        < 0.5
        < 0.99
        < after.all_earthquakes.horizons[0].probability
    )
    assert "more than 99%" in after.summary


def test_now_is_the_whole_minute_and_a_dead_poller_turns_it_stale(local):
    local.fitted()
    first = local.forecast()
    local.clock.advance(seconds=20)
    assert (local.forecast(), first.at) == (first, "2024-06-15T12:00:00Z")
    local.clock.advance(minutes=60)
    assert not local.forecast().stale
    local.clock.advance(minutes=1)
    late = local.forecast()
    assert (late.stale, late.catalog_through, late.summary[:5]) == (True, iso(NOW), "STALE")


def test_a_past_forecast_knows_nothing_of_what_came_later(site):
    site.fitted(BOTH)
    site.poll(hours=5)
    then, live = site.clock(), site.forecast(at=site.clock())
    last = live.last_event
    site.clock.advance(days=1)
    site.agency.add("us-big", site.clock(), last.latitude, last.longitude, 7.0)
    site.poll()
    assert not next(event for event in site.events() if event.id == last.id).mainshock
    assert site.forecast(at=then) == live


def test_each_point_of_the_history_is_that_days_forecast(local):
    local.fitted(publish_at="06:30")
    series = forecast_history(
        local.service, local.config, local.ago(days=200), local.ago(days=-3), days=[1, 7]
    )
    assert (len(series.points), series.points[-1].at) == (200, "2024-06-15T06:30:00Z")
    for point in series.points[::9]:
        expected = local.forecast(at=datetime.fromisoformat(point.at), days=[1, 7])
        assert [h.probability for h in point.horizons] == pytest.approx(
            [h.probability for h in expected.horizons]
        )


def test_a_baseline_has_the_target_of_the_answer_beside_it(local):
    local.fitted(BOTH)
    answer, days = local.forecast(), (local.service.minute_days() - local.config.train_start_days)
    for target, chances in (("mainshocks", answer.horizons[0]), ("all", answer.all_earthquakes.horizons[0])):
        count = len(
            local.events(
                start=datetime.fromisoformat("2012-07-01T00:00Z"), min_magnitude=4, mainshocks=target != "all"
            )
        )
        assert chances.baseline_probability == pytest.approx(1 - math.exp(-count / days))
        for baseline in ("poisson", "smoothed"):
            assert local.forecast(baseline, target=target).horizons[0].expected_count == pytest.approx(
                count / days, rel=0.01
            )
    wait = waiting_time(local.context(), "poisson")
    assert (wait.variance_days2, wait.quantiles_days["0.5"]) == pytest.approx(
        (wait.mean_days**2, wait.mean_days * math.log(2))
    )


def test_maps_and_places_agree_across_180_degrees(local):
    local.fitted(BOTH, west=177)
    now = local.context()
    whole, large = (rate_map(now, days=5, min_magnitude=m) for m in (None, 5))
    assert (whole.header["min_magnitude"], large.header["min_magnitude"], large.header["target"]) == (
        3.95,
        4.95,
        "all",
    )
    assert rate_map(now, days=5, aftershocks=False).rate_map.total() == pytest.approx(
        local.forecast("hmm-quadrants").horizons[1].expected_count
    )
    everywhere = place_probability(now, 36, -180, 2000, 5, 5)
    assert everywhere.expected_count == pytest.approx(large.rate_map.total())
    assert "inside the region" in everywhere.summary
    east, west = (place_probability(now, 36, longitude) for longitude in (180.1, -179.9))
    assert east.probability == pytest.approx(west.probability)
    assert f"is {chance_in_words(west.probability)} (usually 1 in " in west.summary


def test_what_cannot_be_answered_is_refused_with_the_cause(local):
    local.fitted((*BOTH, "clustering"))
    now = local.context()
    for ask, cause in (
        (lambda: local.forecast(days=[4000]), "at most 3660"),
        (lambda: local.forecast("clustering"), "maps only"),
        (lambda: local.forecast("hmm-2", target="all"), "not all"),
        (lambda: local.forecast(target="all"), "name a baseline"),
        (lambda: local.forecast(at=local.ago(days=-1)), "future"),
        (lambda: local.forecast(at=local.ago(days=9000)), "before the catalogue"),
        (lambda: rate_map(now, "clustering", days=2), "at most 1"),
        (lambda: rate_map(now, "hmm-2"), "makes no maps"),
        (lambda: rate_map(now, min_magnitude=3.9), "threshold"),
        (lambda: place_probability(now, 0, 0), "No part of valley"),
    ):
        with pytest.raises(InvalidInput, match=cause):
            ask()


@pytest.mark.parametrize(
    ("probability", "words"),
    [
        (0.0025, "1 in 400"),
        (0.00003, "1 in 33,000"),
        (0.056, "6%"),
        (1, "more than 99%"),
        (0, "less than 1 in a million"),
    ],
)
def test_chances_in_words(probability, words):
    assert chance_in_words(probability) == words


def test_a_long_horizon_goes_to_the_long_term_model_or_is_warned_of(local):
    local.fitted(BOTH, min_magnitude=3.95)
    now = local.context()
    month, year = (place_probability(now, 36, -117, days=days) for days in (30, 365))
    assert (month.model, month.warnings, year.model) == ("hmm-quadrants", (), "smoothed")
    assert "ignores recent earthquakes" in year.summary
    assert rate_map(now, days=365, aftershocks=False).header["warnings"] == ()
    for warnings in (rate_map(now, days=365).header["warnings"], local.forecast(days=[1, 365]).warnings):
        assert "far too few" in warnings[0]


def test_a_half_filled_first_bin_is_pointed_out(local):
    local.fitted(BOTH)
    first_bin, whole_bins = (rate_map(local.context(), min_magnitude=m).header["warnings"] for m in (4, 5))
    assert ("threshold of 4" in first_bin[0], whole_bins) == (True, ())


def test_the_default_without_an_hmm_still_follows_aftershocks(local):
    local.fitted(["clustering"])
    answer = local.forecast(days=[1])
    assert (answer.model, answer.all_earthquakes.model) == ("poisson", "clustering")


def test_two_models_that_contradict_each_other_are_pointed_out(local, monkeypatch):
    local.fitted(BOTH)
    monkeypatch.setattr("app.models.relm.ebel.EbelMap.chance_in", lambda *_: Chance.poisson(0.02))
    assert "another model gives only 2%" in local.forecast().summary


def test_a_recent_hole_is_in_the_sentence(local):
    local.fitted()
    local.clock.advance(days=9)
    local.load([], start=local.ago(days=2), through=local.clock())
    assert local.forecast().summary.startswith("INCOMPLETE: earthquakes may be missing up to 2024-06-22")
