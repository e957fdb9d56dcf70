import numpy as np
import pytest

from app.models.counts import CountDistribution
from app.models.sequence_selection import select_sequence
from app.operations.advisories.numbers import band, duration
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage


class Omori:
    """10 / t events a day, t days after the mainshock, at any magnitude. Asked when t is 1."""

    def __init__(self, usual):
        self.usual = usual

    def expected_count(self, lead_days, days, min_magnitude):
        return 10 * np.log1p(days / (1 + lead_days)) + (self.usual or 0) * days

    def counts(self, *period):
        return CountDistribution.poisson(self.expected_count(*period))

    def usual_per_day(self, min_magnitude):
        return self.usual


def sequence(history_days):
    catalog = Catalog.of([-200, -100, 0, 0.5], [0] * 4, [0] * 4, [5, 5, 7, 5])
    return select_sequence(catalog, Coverage.whole(-history_days, 1, 4.5), catalog[2:3], 1)


def test_the_rate_stays_raised_until_the_sequence_has_sunk_to_the_usual_one():
    known = duration(sequence(300), Omori(0.01), 5)
    assert (known.rate_ratio, known.raised_days) == pytest.approx((694, 1000), rel=0.03)
    assert known.unlikely_days is None  # the usual rate alone gives 7% a week
    counted = duration(sequence(1000), Omori(None), 5)
    assert (counted.raised_days, counted.unlikely_days) == pytest.approx((10 / 0.0025, 70 / 0.0513), rel=0.03)
    swollen = duration(sequence(1000), Omori(1.0), 5)  # its background is 400 times the rate before
    assert (swollen.rate_ratio, swollen.raised_days) == pytest.approx((7.93 / 0.0025, 12 / 0.0025), rel=0.03)
    assert duration(sequence(300), Omori(None), 5).rate_ratio is None


def test_the_band_continues_the_count_so_far():
    known = sequence(1000)
    first, *_, last = band(known, Omori(None), known.catalog[3:], 5, 7).points
    assert tuple(vars(first).values()) == ("1970-01-02T00:00:00Z", 1, 1, 1)
    assert tuple(vars(last).values()) == ("1970-01-09T00:00:00Z", 1 + 12, 1 + 21, 1 + 30)  # Poisson, 20.8
