"""The events that a study may use: those from times when the catalogue is whole."""

import math
from dataclasses import dataclass

import numpy as np

from app.errors import InvalidInput
from app.seismicity.arrays import Ints
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.history import History
from app.seismicity.times import iso

SLACK_DAYS = 7
"""Missing days that pass without a warning: a file starts at its first event, not on a round date."""

_SHORTFALL = 0.25  # in magnitude; more than rounding can explain


@dataclass(frozen=True, eq=False)
class Observed:
    events: Catalog
    cell: Ints

    @classmethod
    def of(cls, history: History, min_magnitude: float, start_days: float, end_days: float) -> "Observed":
        """All earthquakes in the region's cells, aftershocks included, in the covered parts of a period."""
        span = history.catalog.span(start_days, end_days)
        events, cell = history.catalog[span], history.cell[span]
        covered = history.coverage.interval_of(min_magnitude, events.time_days) >= 0
        rows = np.flatnonzero(covered & (cell >= 0) & reaches(events.magnitude, min_magnitude))
        return cls(events[rows], cell[rows])

    def magnitude_warnings(self, min_magnitude: float) -> list[str]:
        """A warning if the smallest event is so far above `min_magnitude` that small ones must be missing."""
        smallest = self.events.magnitude.min(initial=math.inf)
        if min_magnitude + _SHORTFALL < smallest < math.inf:
            return [f"M{min_magnitude:g} was asked for, but the smallest earthquake is M{smallest:g}."]
        return []


def require_magnitude(history: History, min_magnitude: float) -> None:
    """Refuse a magnitude at which the catalogue is never whole."""
    if not -3 <= min_magnitude <= 10:
        raise InvalidInput(f"A magnitude must lie between -3 and 10, and {min_magnitude:g} does not.")
    covered = min((span.min_magnitude for span in history.coverage.spans), default=-math.inf)
    smallest = max(covered, history.region.catalog_min_magnitude)
    if min_magnitude < smallest - 1e-9:
        raise InvalidInput(
            f"The catalogue holds earthquakes from M{smallest:g} up, so it cannot be studied from "
            f"M{min_magnitude:g}."
        )


def describe_coverage(history: History, min_magnitude: float) -> str:
    """One sentence for a message about missing data."""
    intervals = history.coverage.intervals(min_magnitude)
    if not intervals:
        return f"At M{min_magnitude:g} it covers no time at all."
    periods = [f"{iso(start)[:10]} to {iso(end)[:10]}" for start, end in intervals[-3:]]
    more = f", and {len(intervals) - 3} earlier" if len(intervals) > 3 else ""
    return f"At M{min_magnitude:g} it covers {', '.join(periods)}{more}."
