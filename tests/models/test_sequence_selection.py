import numpy as np
import pytest

from app.models.sequence_selection import MAX_EVENTS, completeness_magnitude, select_sequence
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage


def magnitudes(count, least, seed=0):
    return np.round(least - 0.05 + np.random.default_rng(seed).exponential(0.434, count), 1)


def test_completeness_is_found_in_a_cut_a_fading_and_a_short_catalogue():
    whole = magnitudes(200_000, 2.5)
    detected = whole[np.random.default_rng(1).normal(4.3, 0.15, len(whole)) < whole]
    assert completeness_magnitude(whole) == 2.5
    assert completeness_magnitude(detected) == pytest.approx(4.6, abs=0.11)
    assert completeness_magnitude(whole[:30]) == pytest.approx(2.5, abs=0.21)
    assert completeness_magnitude(whole[:4]) is None


@pytest.mark.parametrize(("before", "since", "least"), [(9000, 100, 3.0), (100, 9000, 3.3)])
def test_a_long_sequence_loses_its_oldest_events_and_then_its_smallest(before, since, least):
    times = np.concatenate((np.linspace(-3000, -1, before), [0], np.linspace(0.01, 9, since), [11]))
    sizes = np.where(times == 0, 8, magnitudes(len(times), 3.0))
    catalog = Catalog.of(times, 0 * times, 0 * times, sizes)
    sequence = select_sequence(catalog, Coverage.whole(-3000, 20, 3.0), catalog.between(0, 0.001), 10)
    assert (sequence.min_magnitude, sequence.catalog.time_days[-1] <= 10) == (least, True)
    assert 10**-0.1 * MAX_EVENTS < len(sequence.catalog) <= MAX_EVENTS
    ((start, end),) = sequence.coverage.intervals(least)
    assert (len(catalog.between(start, 10).above(least)), end) == (len(sequence.catalog), 10)


def test_neither_a_revised_magnitude_nor_aftershocks_move_the_completeness():
    """A dense network lies round the epicentre, and many larger events 300 km away."""
    times = np.concatenate(
        (np.linspace(-3000, -1, 200), np.linspace(-2999, -2, 2000), np.linspace(0, 2, 2001))
    )
    east = np.repeat([0, 2.7, 0], [200, 2000, 2001])

    def least(magnitude, at_days):
        sizes = np.concatenate(
            (magnitudes(200, 3.0), magnitudes(2000, 4.0), [magnitude], magnitudes(2000, 4.0))
        )
        catalog = Catalog.of(times, 0 * times, east, sizes)
        coverage = Coverage.whole(-3000, 2, 3.0)
        return select_sequence(catalog, coverage, catalog.between(0, 1e-6), at_days).min_magnitude

    assert least(6.5, 0) == least(7.6, 0) == least(6.5, 2) == 3.0
