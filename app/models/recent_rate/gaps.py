"""The gaps between earthquakes, and the number of earthquakes in a window before each."""

from dataclasses import dataclass

import numpy as np

from app.models.recent_rate.information import mutual_information_bits
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.coverage import Interval

WINDOWS_HOURS: Floats = 10.0 ** (np.arange(-10, 31) / 10)
"""Ten a decade, from 6 minutes to 6 weeks."""

MIN_GAPS = 200
"""Fewer leave under four bins on each side of the histogram."""

_LEAST_SHARE = 0.8  # a window that fits before fewer of the gaps is not compared with the others
_MILLISECONDS_PER_DAY = 86_400_000


def count_in_window(time_days: Floats, events: Ints, window_hours: float) -> Ints:
    """For each of `events`, the number in the window that ends with it, itself included."""
    return events + 1 - time_days.searchsorted(time_days[events] - window_hours / 24)


@dataclass(frozen=True, eq=False)
class Gaps:
    """Gap i runs from event `first[i]` to the next. None spans a hole in the coverage."""

    time_days: Floats
    """Of all events."""
    first: Ints
    covered_days: Floats
    """How long the catalogue had been whole when each gap began."""

    @classmethod
    def of(cls, time_days: Floats, covered: list[Interval]) -> "Gaps":
        """Every time must lie in one of the `covered` intervals."""
        starts = np.array([start for start, _ in covered])
        interval = starts.searchsorted(time_days, side="right") - 1
        first = np.flatnonzero(interval[:-1] == interval[1:])
        return cls(time_days, first, time_days[first] - starts[interval[first]])

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Bools) -> "Gaps":
        return Gaps(self.time_days, self.first[rows], self.covered_days[rows])

    @property
    def days(self) -> Floats:
        """Shape (gaps,): each gap in days, to the millisecond so that equal gaps compare as equal."""
        exact = self.time_days[self.first + 1] - self.time_days[self.first]
        return np.round(exact * _MILLISECONDS_PER_DAY) / _MILLISECONDS_PER_DAY

    def with_window(self, window_hours: float) -> "Gaps":
        """The gaps before which the whole window was covered."""
        return self[self.covered_days >= window_hours / 24]

    def counts(self, window_hours: float) -> Ints:
        """Shape (gaps,): the number of events in the `window_hours` up to the start of each gap."""
        return count_in_window(self.time_days, self.first, window_hours)

    def pairs(self) -> tuple[Floats, Floats]:
        """Each gap that has one just before it: the earlier, and the later."""
        days, follows = self.days, np.diff(self.first) == 1
        return days[:-1][follows], days[1:][follows]

    def information_curve(self) -> tuple[Floats, Floats]:
        """The windows in hours, and the bits that the count in each tells about the next gap."""
        days, bits = self.days, []
        order = np.argsort(days)  # gaps in order are binned faster
        for hours in WINDOWS_HOURS.tolist():
            covered = order[self.covered_days[order] >= hours / 24]
            if len(covered) < _LEAST_SHARE * len(self):
                break
            bits.append(mutual_information_bits(days[covered], self.counts(hours)[covered]))
        return WINDOWS_HOURS[: len(bits)], np.array(bits)

    def usable(self) -> "Gaps":
        """The gaps that at least the shortest window fits before."""
        return self.with_window(float(WINDOWS_HOURS[0]))
