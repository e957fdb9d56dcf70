"""The baseline against the outputs of the USGS's own program, and against simulation."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.stats import poisson

from app.models.reasenberg_jones.model import PRIOR_DAYS, forecast_sequence
from app.models.reasenberg_jones.regimes import REGIMES, california_regime
from app.models.sequence_selection import select_sequence
from app.operations.advisories.compose import compose
from app.operations.advisories.evidence import Evidence, generic_adviser
from app.operations.advisories.usgs_format import forecast_json
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage, Span
from app.seismicity.geodesy import Circle
from tests.support.data import read_catalog

ALASKAN = "usc000rki5"  # the USGS fitted it from M3.5, and the world's file starts at M4.5
COVERED = Coverage.whole(-1e4, 1e5, 3.0)


@pytest.fixture(scope="module")
def references(shared, california_catalog):
    """Each case's row of the index, its regime, what was known, and its sequence."""
    folder, found = shared / "usgs_aftershocks", []
    world = read_catalog(shared / "data" / "world_m4.5_1990_2019.csv")
    with np.load(folder / "regime_grid.npz") as file:
        names, grid = file["names"], file["grid"]
    for row in csv.DictReader((folder / "reference" / "index.csv").read_text().splitlines()):
        catalog = california_catalog if row["event"].startswith("nc") else world
        origin = int(row["mainshock_time_ms"]) / 86_400_000
        at, n = origin + float(row["lag_days"]), np.abs(catalog.time_days - origin).argmin()
        evidence = Evidence(catalog.between(end_days=at), Coverage.whole(0, at, catalog.magnitude.min()), at)
        regime = names[grid[round((float(row["lat"]) + 90) * 20), round((float(row["lon"]) + 180) * 20)]]
        found.append((row, str(regime), evidence, evidence.sequence(catalog[n : n + 1])))
    return found


def reference(shared, row, kind):
    name = f"{row['event']}_{float(row['lag_days']):g}d_{kind}.json"
    return json.loads((shared / "usgs_aftershocks" / "reference" / name).read_text())


def keys(value):
    if isinstance(value, dict):
        return {key: keys(each) for key, each in value.items() if key != "regime"}
    return [keys(each) for each in value] if isinstance(value, list) else type(value)


@pytest.mark.parametrize("kind", ["generic", "bayesian"])
def test_the_usgs_programs_forecasts_are_reproduced(references, shared, kind):
    """In the USGS's circle, whose centre rests on smaller events than the files hold."""
    compared = 0
    for row, regime, evidence, sequence in references:
        if kind not in row["models"] or (kind, row["event"]) == ("bayesian", ALASKAN):
            continue
        if kind == "generic" and row["lag_days"] != "0.014":  # later, the USGS never issues the prior alone
            continue
        circle = Circle(*(float(row[name]) for name in ("centre_lat", "centre_lon", "radius_km")))
        advisory = compose(
            evidence,
            replace(sequence, circle=circle),
            generic_adviser("reasenberg-jones", regime),
            brief=True,
        )
        ours, theirs = forecast_json(advisory), reference(shared, row, kind)
        assert keys(ours) == keys(theirs)
        for name in ("creationTime", "expireTime", "advisoryTimeFrame", "fractileProbabilities", "barLabels"):
            assert ours[name] == theirs[name], (row["event"], name)
        assert ours["model"]["parameters"]["a"] == theirs["model"]["parameters"]["a"]
        for mine, other in zip(ours["forecast"], theirs["forecast"], strict=True):
            assert [mine[n] for n in ("timeStart", "timeEnd", "label")] == [
                other[n] for n in ("timeStart", "timeEnd", "label")
            ]
            for a, b in zip(
                *((*each["bins"], each["aboveMainshockMag"]) for each in (mine, other)), strict=True
            ):
                assert a["probability"] == pytest.approx(b["probability"], rel=0.005)
                assert np.allclose(a["fractileValues"], b["fractileValues"], rtol=0.02, atol=1)
                assert np.allclose(a["barPercentages"], b["barPercentages"], atol=1)
        compared += 1
    assert compared == {"generic": 3, "bayesian": 20}[kind]


def test_the_circle_is_the_usgss(references):
    for row, _, _, sequence in references:
        circle, centre = (
            sequence.circle,
            [np.array([float(row[name])]) for name in ("centre_lat", "centre_lon")],
        )
        assert circle.radius_km == pytest.approx(float(row["radius_km"]))
        assert circle.distances_km(*centre)[0] < 0.2 * circle.radius_km, row["event"]


def test_the_regimes_and_californias_polygons_are_the_usgss(shared):
    theirs = json.loads((shared / "usgs_aftershocks" / "GenericRJ_ParametersFetch.json").read_text())
    names = "aValue_mean", "pValue", "aValue_sigma1", "aValue_sigma0", "cValue"
    assert {name: tuple(vars(regime).values()) for name, regime in REGIMES.items()} == {
        each["regime"]: tuple(each["params"][name] for name in names) for each in theirs["regimes"]
    }
    shapes = [
        (each["regime"], shapely.Polygon([(v["lon"], v["lat"]) for v in each["region"]["vertex_list"]]))
        for each in theirs["regions"]
    ]
    for latitude, longitude in np.random.default_rng(0).uniform((31, -126), (44, -114), (1500, 2)):
        inside = (name for name, shape in shapes if shapely.contains_xy(shape, longitude, latitude))
        assert california_regime(latitude, longitude) == next(inside, None)


def sequence(at, times=(), coverage=COVERED, provisional_days=0.0):
    """An M7 at time 0, far from California, with aftershocks of M5.5."""
    count = len(times) + 1
    catalog = Catalog.of([0, *times], [10] * count, [100] * count, [7] + [5.5] * len(times))
    return select_sequence(catalog, coverage, catalog[:1], at, provisional_days)


def test_the_count_is_the_mixture_of_poisson_laws():
    forecast = forecast_sequence(sequence(1, [0.2, 0.5]))
    means = 10 ** (np.linspace(-4.5, -0.5, 401) + 7 - 3) * (8.018**0.12 - 1.018**0.12) / 0.12
    counts = forecast.counts(0, 7, 2.95)
    exact = poisson.cdf(np.arange(len(counts.cumulative))[:, None], means) @ forecast.weights
    assert len(exact) > 250
    assert exact[-1] > 0.995
    assert np.allclose(counts.cumulative, exact, atol=1e-4)
    assert counts.mean == pytest.approx(forecast.weights @ means)


def test_only_settled_silence_lowers_the_forecast():
    def productivity(*arguments, **more):
        known = sequence(*arguments, **more)
        return forecast_sequence(known).expected_count(10 - known.at_days, 1, 4.95)

    prior = productivity(PRIOR_DAYS / 2, [0.01, 0.02])
    assert productivity(0.2) < 0.7 * prior
    assert productivity(0.2, provisional_days=0.25) == pytest.approx(prior)
    assert productivity(3, coverage=Coverage.whole(-9, 0, 3.0)) == pytest.approx(prior)
    holed = Coverage((Span(-9, 0, 3.0), Span(2.9, 3, 3.0)))
    assert productivity(3) < productivity(3, coverage=holed) < prior
    busy = np.linspace(0.05, 0.19, 20)
    assert productivity(0.2, busy, provisional_days=0.25) == pytest.approx(productivity(0.2, busy))
    assert productivity(0.2, busy) > 2 * prior
