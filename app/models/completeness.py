"""The smallest magnitude from which a training window's catalogue is whole."""

import math
from dataclasses import dataclass

import numpy as np

from app.models.protocols import Training
from app.seismicity.arrays import Floats
from app.seismicity.catalog import reaches
from app.seismicity.magnitudes import BIN_WIDTH, effective_threshold

MAX_EVENTS = 30_000
"""A window with more events than this is shortened to the latest, which are also the best recorded."""

_FEWEST_EVENTS = 50
_B_TOLERANCE = 0.08
_COVERED_SHARE = 0.9


@dataclass(frozen=True)
class Completeness:
    magnitude: float
    start_days: float


def completeness(training: Training) -> Completeness:
    """The completeness magnitude Mc of a training window, by b-value stability (Cao and Gao, 2002).

    It is the lowest covered magnitude above which the b-value stops rising, or else the forecast threshold.
    """
    history, region = training.history, training.region
    rows = history.catalog.span(training.start_days, training.end_days)
    events = history.catalog[rows][history.cell[rows] >= 0]

    def window(magnitude: float) -> Completeness:
        times = events.time_days[reaches(events.magnitude, magnitude)]
        return Completeness(
            magnitude, float(times[-MAX_EVENTS]) if len(times) > MAX_EVENTS else training.start_days
        )

    lowest = max(
        region.catalog_min_magnitude, events.magnitude.min(initial=region.min_magnitude) - BIN_WIDTH / 2
    )
    for tenths in range(math.ceil(lowest * 10 - 1e-6), math.ceil(region.min_magnitude * 10 - 1e-6)):
        candidate = window(tenths / 10)
        covered, wanted = (
            history.coverage.observed_days(magnitude, candidate.start_days, training.end_days)
            for magnitude in (candidate.magnitude, region.min_magnitude)
        )
        magnitudes = events.between(candidate.start_days).magnitude
        if covered >= _COVERED_SHARE * wanted and _is_stable(magnitudes, candidate.magnitude):
            return candidate
    return window(region.min_magnitude)


def _is_stable(magnitudes: Floats, threshold: float) -> bool:
    """Missing small events depress the b-value, so compare it with those of the next half unit."""
    b_values = []
    for cut in threshold + BIN_WIDTH * np.arange(6):
        above = magnitudes[reaches(magnitudes, cut)]
        if len(above) < _FEWEST_EVENTS:
            return False
        b_values.append(math.log10(math.e) / max(above.mean() - effective_threshold(above, cut), 1e-3))
    noise = b_values[0] / math.sqrt(reaches(magnitudes, threshold).sum())
    return bool(np.mean(b_values[1:]) - b_values[0] <= max(_B_TOLERANCE, noise))
