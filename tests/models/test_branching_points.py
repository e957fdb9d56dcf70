"""The quick count in a circle, against the sum over every kernel."""

import pytest

from app.seismicity.geodesy import Circle
from tests.models import etas_world


@pytest.mark.parametrize(
    "circle",
    [(-19.9, 179.95, 50), (-19.9, -179.6, 50), (-20.0, 179.95, 5), (-21.2, 179.0, 20), (-20, 180, 1500)],
)
def test_pooled_points_give_the_count_of_the_kernels(circle):
    circle = Circle(*circle)
    (forecast,) = etas_world.fit().model.forecasts(etas_world.after_a_shock(), etas_world.DAYS, 7.0)
    exact = forecast.counts_within(forecast.sources.in_circle(circle), circle.area_km2, 3.95)
    quick = forecast.counts_in_circle(circle, 3.95)
    assert (quick.mean, quick.probability) == pytest.approx((exact.mean, exact.probability), rel=0.02)
    assert quick.chance().count_range == pytest.approx(exact.chance().count_range, rel=0.1, abs=1)
