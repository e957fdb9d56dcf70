import math

import numpy as np
import pytest

from app.seismicity.silence import longest_silence_days, silences, thin_stretches


def poisson(per_day, start, end, seed=0):
    random = np.random.default_rng(seed)
    return np.sort(random.uniform(start, end, random.poisson(per_day * (end - start))))


@pytest.mark.parametrize("per_day", [0.02, 0.2, 5])
def test_a_steady_process_has_no_silence(per_day):
    for seed in range(10):
        assert silences(poisson(per_day, 0, 10_000, seed), 0, 10_000) == []


def test_the_limit_is_about_28_mean_gaps():
    times = poisson(0.05, 0, 20_000)
    assert longest_silence_days(times, 20_001) == pytest.approx(12 * math.log(10) / 0.05, rel=0.25)


def test_a_late_start_a_hole_and_a_lag_are_found():
    early, late = poisson(0.5, 1000, 2000), poisson(0.5, 2300, 3000)
    found = silences(np.concatenate((early, late)), 0, 3200)
    assert found == [(0, early[0]), (early[-1], late[0]), (late[-1], 3200)]


def test_the_calm_after_a_sequence_is_measured_against_the_years_before_it():
    times = np.concatenate((poisson(0.05, 0, 9000), poisson(3, 9000, 9040)))
    assert silences(times, 0, 9040 + 100) == []
    assert silences(times, 0, 9040 + 2000) == [(times[-1], 11_040)]


def test_too_few_events_leave_the_limit_to_the_caller():
    times = np.array([100.0, 150.0, 400.0])
    assert (silences(times, 100, 400), silences(times, 100, 400, math.inf)) == ([(150, 400)], [])


def test_nine_events_in_place_of_a_thousand_make_a_thin_stretch():
    whole = poisson(4, 0, 3000)
    thinned = whole[(whole < 1500) | (whole > 1740) | (np.arange(len(whole)) % 106 == 0)]
    stretches = thin_stretches(thinned, 0, 3000)
    assert thin_stretches(whole, 0, 3000) == []
    assert 1480 < min(stretches)[0] < 1510
    assert 1730 < max(end for _, end in stretches) < 1760
