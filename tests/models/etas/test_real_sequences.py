"""Fitted on the Mojave before 1999, and asked during the Hector Mine sequence."""

from dataclasses import replace

import numpy as np
import pytest

from app.models.protocols import Training
from app.models.registry import MODELS
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from app.seismicity.region import Box, Region
from app.seismicity.times import to_days

MOJAVE = replace(
    Region.of_box("mojave", Box(33.5, 36.5, -119, -115.5), 3.95),
    catalog_min_magnitude=3.0,
    corner_magnitude=8.0,
)
START, SPLIT, END = map(to_days, ("1985-01-01", "1999-01-01", "2000-01-01"))
MAINSHOCK = to_days("1999-10-16T09:46:45")


@pytest.fixture(scope="module")
def history(california_catalog):
    return History.of(MOJAVE, california_catalog.between(START, END), Coverage.whole(START, END, 3.0))


@pytest.fixture(scope="module")
def models(history):
    fitted = {}
    for name in ("smoothed", "etas", "ensemble"):
        fitted[name] = MODELS[name].fit(Training(history.until(SPLIT), START, SPLIT, fitted=fitted)).model
    return fitted


def came(history, at_days, days):
    return history.targets("all").between(at_days, at_days + days)


@pytest.mark.parametrize("name", ["etas", "ensemble"])
@pytest.mark.parametrize("lag_days", [3 / 1440, 1 / 24, 1.0])
def test_the_range_holds_what_came(history, models, name, lag_days):
    outlook = models[name].outlook(history.until(MAINSHOCK + lag_days), MAINSHOCK + lag_days)
    for days in (1, 7):
        low, high = outlook.count_range(days)
        assert low <= len(came(history, MAINSHOCK + lag_days, days)) <= high


def test_the_first_hour_has_no_jump_and_the_two_models_agree(history, models):
    times = MAINSHOCK + np.arange(1, 61) / 1440
    etas, ensemble = (
        np.array([models[name].outlook(history, at).expected_count(1) for at in times])
        for name in ("etas", "ensemble")
    )
    assert np.abs(np.log(etas / ensemble)).max() < np.log(1.5)
    quiet = np.diff(history.catalog.time_days.searchsorted(times)) == 0
    changes = np.diff(np.log(ensemble))[quiet]
    assert -0.2 < changes.min() <= changes.max() < 0.01  # a silent minute lowers it a little


def test_the_maps_beat_the_long_term_one_and_the_ensemble_beats_its_average_member(history, models):
    days, ensemble = np.arange(to_days("1999-09-01"), to_days("1999-12-30")), models["ensemble"].parameters()
    events = [came(history, day, 1) for day in days]

    def score(model):
        maps = (model.rate_map(history, day, 1.0).cell_counts() for day in days)
        counts = (MOJAVE.grid.count(each.latitude, each.longitude) for each in events)
        return sum(np.log(rates) @ n - rates.sum() for rates, n in zip(maps, counts, strict=True))

    scores = {name: score(model) for name, model in models.items()}
    others = [MODELS["etas"].load(MOJAVE, ensemble | each | {"members": []}) for each in ensemble["members"]]
    assert len(others) == 2
    assert scores["ensemble"] > np.mean([scores["etas"], *map(score, others)])
    assert scores["ensemble"] > scores["smoothed"] + 2 * sum(map(len, events))
