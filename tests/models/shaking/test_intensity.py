"""The intensity equation, its rival, and the felt reports that decide between them."""

import numpy as np
import pytest

from app.models.shaking.intensity import chance_to_reach, made_for, mean_intensity


def allen_2012(magnitude, km):
    near = -0.209 + 2.042 * np.exp(magnitude - 5)
    return (
        2.085
        + 1.428 * magnitude
        - 1.402 * np.log(np.hypot(km, near))
        + 0.078 * np.log(np.maximum(km, 50) / 50)
    )


@pytest.mark.parametrize(
    ("magnitude", "slant_km", "by_hand"),
    [
        (5, 14, 0.309 + 9.32 - 0.03066 - 3.587 * 1.146128),
        (6, 50, 0.309 + 11.184 - 0.1095 - 3.97 * 1.698970),
        (7, 100, 0.309 + 13.048 - 0.219 - 4.353 * 2 + 1.77 * 0.301030),
        (8, 500, 0.309 + 14.912 - 1.095 - 4.736 * 2.698970 + 1.77),
    ],
)
def test_the_equation_where_its_logarithms_are_known(magnitude, slant_km, by_hand):
    assert mean_intensity(magnitude, (slant_km**2 - 14**2) ** 0.5) == pytest.approx(by_hand, abs=1e-5)


def test_the_rival_gives_the_test_values_of_openquake_and_ours_is_within_a_unit():
    table = {
        (5, 10): 5.9736,
        (6, 10): 7.2488,
        (7, 10): 8.0344,
        (6, 50): 5.1604,
        (7, 100): 5.6633,
        (5, 300): 1.368,
    }
    for (magnitude, km), value in table.items():
        assert allen_2012(magnitude, km) == pytest.approx(value, abs=1e-4)
        assert mean_intensity(magnitude, km) == pytest.approx(value, abs=1)


def test_intensity_vi_starts_at_five_and_a_half():
    sizes = np.arange(4, 8, 0.001)
    median = np.interp(5.5, mean_intensity(sizes, 30), sizes)
    assert chance_to_reach(6, median, 30) == pytest.approx(0.5)


def test_the_felt_reports_favour_our_equation(shared):
    reports = np.genfromtxt(
        shared / "did_you_feel_it.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
    )
    reports = reports[reports["rhypo_km"] <= 300]
    ours, rival = (
        reports["cdi"] - each(reports["mag"], reports["rhypo_km"]) for each in (mean_intensity, allen_2012)
    )
    assert [np.sqrt(np.mean(each**2)) for each in (ours, rival)] == pytest.approx([1.09, 1.28], abs=0.01)
    events = [ours[reports["event"] == name] for name in set(reports["event"])]
    within = np.concatenate([each - each.mean() for each in events]).std()
    assert within == pytest.approx(0.71, abs=0.01)
    assert max(abs(each.mean()) for each in events) < 1


def test_where_it_was_made_for():
    assert all(made_for(*place) for place in ((34, -118), (34, 242), (47.6, -122.3)))
    assert not any(made_for(*place) for place in ((35.7, 139.7), (36, -84), (-33, -118)))
