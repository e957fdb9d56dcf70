"""Places in words, and the towns that label a map."""

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth, locations2degrees

from app.seismicity.region import Box
from app.towns.gazetteer import gazetteer
from app.towns.naming import landmarks, whereabouts


@pytest.mark.parametrize(
    ("latitude", "longitude", "text"),
    [
        (35.7695, -117.5993, "18 km NNE of Ridgecrest"),
        (35.705, -117.504, "18 km ENE of Ridgecrest"),  # the village of Searles Valley is nearer
        (35.62, 242.33, "Ridgecrest"),
        (34.2, -116.437, "10 km N of Yucca Valley"),
        (42.33, 13.33, "6 km WSW of L'Aquila"),
        (38.3, 142.37, "131 km E of Sendai"),
        (-58, 335, "58.0°S, 25.0°W"),
    ],
)
def test_earthquakes_are_named_by_a_town_that_people_know(latitude, longitude, text):
    assert whereabouts(latitude, longitude).text == text


@pytest.mark.parametrize("place", [(-16.5, -179.9), (52, 179.9), (90, 0), (-90, 0), (0, -140), (46, 8)])
def test_the_town_is_the_best_of_all_and_its_distance_is_true(place):
    towns, found = gazetteer(), whereabouts(*place)
    km = 111.2 * locations2degrees(*place, towns.latitude, towns.longitude)
    assert found.town == towns.town(np.argmin((km + 5) / np.clip(towns.population, 500, 1e6) ** 0.25))
    metres, _, _ = gps2dist_azimuth(found.town.latitude, found.town.longitude, *place)
    assert found.distance_km == pytest.approx(metres / 1000, rel=0.01)


def test_a_map_is_labelled_by_the_largest_town_of_each_part():
    state = [town.name for town in landmarks(Box(31, 43, -126, -113), across=30)]
    assert state[0] == "Los Angeles"
    assert "Ridgecrest" in state
    assert not {"Hollywood", "Inyokern"} & set(state)
    assert "Inyokern" in [town.name for town in landmarks(Box(35, 36, -118, -117), across=30)]
