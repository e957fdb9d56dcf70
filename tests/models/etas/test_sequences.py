"""What the model learns of one sequence, and how it answers in the first hours."""

from dataclasses import replace

import numpy as np
import pytest

from app.models.branching import sampling
from app.models.etas.advisory import forecast_sequence, generic_parameters
from app.models.sequence_selection import select_sequence
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION

SHOCK = DAYS + 0.01, -20.0, 179.95, 6.5


def after(aftershocks, hours, north_degrees=0.0):
    ages = np.geomspace(0.01, 0.99 * hours / 24, aftershocks)
    north, east = np.random.default_rng(0).normal(0, 0.07, (2, aftershocks))
    north += north_degrees * (np.arange(aftershocks) % 10) / 10
    rows = zip(SHOCK[0] + ages, north - 20, east + 179.95, np.full(aftershocks, 3.4), strict=True)
    return world.with_events(world.history(), SHOCK, *rows, through_days=SHOCK[0] + hours / 24), SHOCK[
        0
    ] + hours / 24


def test_a_sequence_is_forecast_by_its_own_aftershocks():
    model = world.fit().model
    quiet, usual, busy = (model.outlook(*after(count, 12)).expected_count(1) for count in (0, 40, 200))
    assert 3 * quiet < usual < busy / 3


def test_the_range_narrows_as_aftershocks_arrive():
    def spread(history, at_days):
        low, median, high = (
            world.fit().model.counts_in(history, at_days, 1, None, 3.95).quantiles([0.1, 0.5, 0.9])
        )
        return (high - low) / median

    assert spread(*after(200, 6)) < 0.9 * spread(*after(0, 0.01))


def test_a_large_shock_triggers_along_its_aftershocks():
    counts, grid = world.fit().model.rate_map(*after(60, 12, north_degrees=0.5), 7).cell_counts(), REGION.grid
    north, south = (counts @ grid.share_within(latitude, 179.95, 15) for latitude in (-19.65, -20.35))
    assert north > 5 * south


def test_silence_that_may_be_delay_lowers_no_forecast():
    model, (history, at_days) = world.fit().model, after(0, 3)
    unobserved = history.covered(history.coverage.until(SHOCK[0]))
    blind, believed, live = (
        model.outlook(each, at_days).expected_count(1)
        for each in (unobserved, history, replace(history, provisional_days=0.25))
    )
    assert believed < 0.3 * live
    assert live >= 0.6 * blind  # which also has the aftershocks of the aftershocks that it could not see
    busy, _ = after(200, 3)
    assert model.outlook(replace(busy, provisional_days=0.25), at_days).expected_count(1) > 2 * live


def test_large_events_are_not_among_those_missed_after_a_shock():
    model = world.fit().model
    network = model.members[0].network
    parameters = model.parameters() | {"network": vars(network) | {"blindness": 2.0}}
    blind, (history, at_days) = type(model)(REGION, parameters), after(0, 0.001)
    small, large = (
        blind.counts_in(history, at_days, 0.1, None, magnitude).mean
        / model.counts_in(history, at_days, 0.1, None, magnitude).mean
        for magnitude in (3.95, 6.45)
    )
    assert small < 0.5
    assert large == pytest.approx(1, abs=0.15)
    assert blind.rate_map(history, at_days, 0.1).above(5.95).total() == pytest.approx(
        blind.counts_in(history, at_days, 0.1, None, 5.95).mean, rel=0.01
    )


@pytest.mark.parametrize(("latitude", "longitude"), [(89.9, 0.0), (-17.0, 180.0), (0.0, -179.99)])
def test_but_for_the_map_an_advisory_is_the_same_anywhere_on_earth(latitude, longitude):
    unmapped = {name: value for name, value in generic_parameters()["sets"][0].items() if name != "map"}

    def week(latitude, longitude):
        shock = Catalog.of([9000.0], [latitude], [longitude], [7.2], [15.0])
        sequence = select_sequence(shock, Coverage.whole(5000, 9000.01, 4.5), shock, 9000.01)
        return forecast_sequence(sequence, {"sets": [unmapped]}).counts(0.0, 7.0, 4.95)

    assert week(latitude, longitude).cumulative == pytest.approx(week(35.0, 20.0).cumulative, rel=1e-5)


def test_a_deep_shock_has_few_aftershocks_and_a_great_one_has_a_distribution():
    def counts(magnitude, depth_km, days, least):
        shock = Catalog.of([9000.0], [-20.0], [-70.0], [magnitude], [depth_km])
        sequence = select_sequence(shock, Coverage.whole(5000, 9000.01, 4.5), shock, 9000.01)
        return forecast_sequence(sequence).counts(0.0, days, least)

    assert counts(7.5, 550, 7, 4.95).mean < 0.2 * counts(7.5, 15, 7, 4.95).mean
    great = counts(9.2, 25, 365, 2.95)
    assert great.cumulative[-1] > 0.995
    assert (1 - great.cumulative).sum() == pytest.approx(great.mean, rel=0.05)


@pytest.mark.parametrize(
    ("aftershocks", "hours", "north_degrees"), [(0, 0.01, 0), (200, 6, 0), (200, 6, 1.5)]
)
def test_a_sample_of_the_sources_gives_a_circle_what_all_would(
    monkeypatch, aftershocks, hours, north_degrees
):
    """The last circle lies far from the shock, so that thousands of old sources make up its count."""
    history, at_days = after(aftershocks, hours)
    shock = history.catalog.between(SHOCK[0])[:1]
    sequence = select_sequence(history.catalog, history.coverage, shock, at_days, 0.25)
    circle = replace(sequence.circle, latitude=-20 + north_degrees / 2, longitude=179.95 + north_degrees)

    def answers():
        forecast = world.fit().model.sequence_forecast(history, replace(sequence, circle=circle))
        counts = [forecast.counts(*question) for question in ((0, 1, 3.0), (0, 365, 3.95), (3000, 7, 4.95))]
        return [number for each in counts for number in (each.mean, each.probability)]

    assert len(history.catalog) > 3 * sampling.SAMPLE
    sampled = answers()
    monkeypatch.setattr(sampling, "SAMPLE", len(history.catalog))
    assert sampled == pytest.approx(answers(), rel=0.002)
    assert sampled != answers()
