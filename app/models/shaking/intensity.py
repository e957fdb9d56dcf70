"""The Modified Mercalli intensity that an earthquake causes, by Atkinson, Worden and Wald (2014)."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from app.seismicity.arrays import Floats
from app.seismicity.magnitudes import BIN_WIDTH, bin_edges

EQUATION = "Atkinson, Worden and Wald (2014)"
SIGMA = 0.8
"""In units of intensity. Felt reports scatter by 0.7 within one earthquake, and earthquakes differ too."""

LEVELS = (4, 5, 6, 7, 8)
"""Intensity VI is reached from 5.5 up."""
FELT, DAMAGING = 4, 6

MAGNITUDE_EDGES = bin_edges(3.0)
"""The earthquakes that are summed, whatever a region's threshold."""
REACH_KM, STEP_KM = 600.0, 0.5
DISTANCES_KM = np.arange(round(REACH_KM / STEP_KM)) * STEP_KM
"""Hypocentral distances. An earthquake beyond the last is taken to cause no shaking."""
CRUST_KM = 45.0


def mean_intensity(magnitude: ArrayLike, hypocentral_km: ArrayLike) -> Floats:
    """For western North America, on average ground: there is no site term."""
    size, km = np.asarray(magnitude), np.hypot(hypocentral_km, 14.0)
    decay = -1.672 * np.log10(km) - 0.00219 * km + 1.77 * np.maximum(np.log10(km / 50), 0)
    return np.asarray(0.309 + 1.864 * size + decay - 0.383 * size * np.log10(km))


def chance_to_reach(level: ArrayLike, magnitude: ArrayLike, hypocentral_km: ArrayLike) -> Floats:
    """The chance that one earthquake causes the whole intensity `level` or more."""
    return np.asarray(ndtr((mean_intensity(magnitude, hypocentral_km) - np.subtract(level, 0.5)) / SIGMA))


@cache
def reaching() -> Floats:
    """Shape (distances, levels, magnitude bins): `chance_to_reach` at the middle of each bin."""
    return chance_to_reach(
        np.array(LEVELS)[:, None], MAGNITUDE_EDGES + BIN_WIDTH / 2, DISTANCES_KM[:, None, None]
    )


def typical_magnitudes() -> Floats:
    """Shape (levels,): the magnitude that causes each level, on average, 20 km away."""
    return np.interp(np.subtract(LEVELS, 0.5), mean_intensity(MAGNITUDE_EDGES, 20.0), MAGNITUDE_EDGES)


def made_for(latitude: float, longitude: float) -> bool:
    """Whether a place lies in western North America, from Baja California to British Columbia."""
    return 26 <= latitude <= 55 and -134 <= (longitude + 180) % 360 - 180 <= -105
