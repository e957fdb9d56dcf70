import numpy as np
import pytest

from app.errors import FitFailed
from app.seismicity.arrays import bin_index
from app.seismicity.magnitudes import MagnitudeLaw, bin_edges, lower_edge, magnitude_bin


def test_an_edge_belongs_to_the_bin_above_it():
    assert bin_index(np.array([2.8]), 2.5, 0.1) == 3
    edges = bin_edges(3.95)
    assert np.array_equal(magnitude_bin(edges, edges), np.arange(51))
    assert [lower_edge(m) for m in (4.95, 5, 5.04)] == [4.95] * 3
    assert len(bin_edges(5)) == 41


@pytest.mark.parametrize(("decimals", "threshold"), [(1, 3.95), (2, 4.0)])
@pytest.mark.parametrize("estimate", [MagnitudeLaw.maximum_likelihood, MagnitudeLaw.least_squares])
def test_the_b_value_of_a_rounded_catalogue_is_recovered(estimate, decimals, threshold):
    magnitudes = np.round(3 - np.log10((np.arange(1_000_000) + 0.5) / 1_000_000) / 1.1, decimals)
    law = estimate(magnitudes[magnitudes >= 4], 4.0, 9.5)
    assert law.b_value == pytest.approx(1.1, abs=0.01)
    assert law.threshold == threshold


def test_the_b_value_agrees_with_seismostats(california_catalog):
    from seismostats.analysis import estimate_b

    rounded = np.floor(california_catalog.above(3.95).magnitude * 10 + 0.5 + 1e-6) / 10
    ours = MagnitudeLaw.maximum_likelihood(california_catalog.above(3.95).magnitude, 3.95, 8)
    assert ours.b_value == pytest.approx(estimate_b(rounded, mc=4.0, delta_m=0.1), rel=1e-6)


def test_the_taper_leaves_small_events_alone_and_all_but_rules_out_an_m9():
    law = MagnitudeLaw(1.0, 3.95, 8.0)
    assert law.fraction_above(5.95) == pytest.approx(0.01, rel=1e-3)
    assert law.fraction_above(8.0) == pytest.approx(10**-4.05 / np.e, rel=1e-5)
    shares = law.shares(bin_edges(3.95))
    assert shares.sum() == pytest.approx(1)
    assert 0 < shares[-1] < 1e-15


def test_equal_magnitudes_give_no_b_value():
    with pytest.raises(FitFailed, match="no b-value"):
        MagnitudeLaw.maximum_likelihood(np.full(100, 4.0), 4.0, 8)
