"""The age of a source, counted in octaves. Within one octave its aftershocks decay as 1/t."""

import math

import numpy as np

from app.seismicity.arrays import Floats, compiled

OCTAVES = 32
YOUNGEST_DAYS = 1e-5
EDGES_DAYS = YOUNGEST_DAYS * 2.0 ** np.arange(OCTAVES + 1)
MIDDLES_DAYS = EDGES_DAYS[:-1] * math.sqrt(2)


@compiled
def octave(age_days: float) -> float:
    """The octave that an age lies in, and the fraction of it that has passed."""
    return min(math.log2(max(age_days / YOUNGEST_DAYS, 1.0)), OCTAVES - 1e-4)


def omori_shares(c_days: float, p: float, taper_days: float) -> Floats:
    """The aftershocks in each octave, for each one of the first year, under (t + c)^−p exp(−t / taper)."""
    ages = EDGES_DAYS[:-1, None] * 2.0 ** ((np.arange(8) + 0.5) / 8)
    shares = (ages * (ages + c_days) ** -p * np.exp(-ages / taper_days)).sum(axis=1)
    return np.asarray(shares / elapsed(shares, np.array(365.0)))


def elapsed(shares: Floats, age_days: Floats) -> Floats:
    """The sum of the octaves' `shares` up to each age."""
    octaves = np.log2(np.maximum(age_days / YOUNGEST_DAYS, 1.0))
    return np.asarray(np.interp(octaves, np.arange(OCTAVES + 1), np.append(0.0, np.cumsum(shares))))
