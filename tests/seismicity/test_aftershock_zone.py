import numpy as np
import pytest

from app.seismicity.advisory_times import next_issue_days, period_start_days
from app.seismicity.aftershock_zone import (
    aftershock_zone,
    box_around,
    isolated,
    sequence_leaders,
    spread_over,
)
from app.seismicity.catalog import Catalog
from app.seismicity.geodesy import Circle


def along_equator(*rows):
    """Rows of day, km east, magnitude and depth."""
    days, east_km, magnitude, depth_km = np.array([(*row, 10)[:4] for row in rows]).T
    return Catalog.of(days, 0 * days, east_km / 111.2, magnitude, depth_km)


@pytest.mark.parametrize(
    ("later", "leaders", "free"),
    [
        ((1, 30, 6), [0, 0], False),  # an M7 reaches 41 km, and an M6 10 km
        ((1, 30, 7), [0, 0], True),
        ((1, 48, 6), [0, 1], False),
        ((1, 55, 6), [0, 1], True),
        ((31, 30, 6), [0, 1], True),
        ((1, 30, 6, 550), [0, 1], False),
        ((200, 80, 7.5), [1, 1], True),
        ((400, 80, 7.5), [0, 1], True),
    ],
)
def test_which_earthquake_heads_a_sequence(later, leaders, free):
    catalog = along_equator((0, 0, 7), later)
    assert sequence_leaders(catalog).tolist() == leaders
    assert isolated(catalog).tolist() == [True, free]


def test_an_aftershock_hides_no_later_earthquake():
    assert sequence_leaders(along_equator((0, 0, 7), (20, 0, 6.5), (40, 0, 6))).tolist() == [0, 0, 2]


def test_the_centre_is_the_mean_across_180_degrees():
    catalog = Catalog.of([0, 1, 2], [0, 0, 0], [179.9, -179.7, -170], [7.5, 5, 5])
    circle = aftershock_zone(catalog[:1], catalog[1:])
    assert (circle.latitude, circle.longitude, circle.radius_km) == pytest.approx(
        (0, -179.9, 90.157), abs=1e-3
    )


@pytest.mark.parametrize("circle", [Circle(70, 179, 900), Circle(-89, 10, 300), Circle(90, 0, 50)])
def test_places_fill_a_circle_evenly_and_lie_in_its_box(circle):
    latitude, longitude = spread_over(circle, 2000)
    box, distances = box_around(circle), circle.distances_km(latitude, longitude)
    assert distances.max() == pytest.approx(circle.radius_km, rel=1e-3)
    assert (distances < circle.radius_km / 2).mean() == pytest.approx(0.25, abs=0.005)
    assert ((box.south <= latitude) & (latitude <= box.north)).all()
    assert ((longitude - box.west) % 360).max() == pytest.approx(box.east - box.west, rel=0.03)


def test_the_schedule_and_the_start_of_the_periods():
    ages = [0.0]
    while (upcoming := next_issue_days(18_000.3, 18_000.3 + ages[-1])) is not None:
        ages.append(upcoming - 18_000.3)
    assert np.multiply(ages[1:9], 1440) == pytest.approx([10, 30, 50, 120, 240, 360, 720, 1080])
    assert ages[9:] == pytest.approx([*range(1, 15), 16, 19, 22, 25, 28, *range(35, 365, 7)])
    starts = [period_start_days(0, minutes / 1440) * 1440 for minutes in (1, 10, 1431, 1441)]
    assert starts == pytest.approx([10, 10, 1440, 1500])
