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
    for name in ("smoothed", "etas", "ensemble", "etas-classic"):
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
    assert np.abs(np.diff(np.log(ensemble))[quiet]).max() < 0.15


def test_the_maps_beat_plain_etas_and_the_ensemble_holds_its_own(history, models):
    def score(model):
        total = 0.0
        for day in np.arange(to_days("1999-10-17"), to_days("1999-12-18")):
            counts, events = model.rate_map(history, day, 1.0).cell_counts(), came(history, day, 1)
            total += np.log(counts) @ MOJAVE.grid.count(events.latitude, events.longitude) - counts.sum()
        return total / len(came(history, to_days("1999-10-17"), 62))

    scores = {name: score(model) for name, model in models.items()}
    assert scores["etas"] > scores["smoothed"] + 3
    assert scores["ensemble"] > scores["etas-classic"]
    assert len({member.kernel for member in models["ensemble"].members}) > 1
