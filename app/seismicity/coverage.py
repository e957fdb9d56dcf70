"""The times over which a catalogue is whole. Outside them, no events means nobody looked."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints

Interval = tuple[float, float]
"""Start and end, in days since 1970."""


@dataclass(frozen=True)
class Span:
    """Every event of `min_magnitude` or more between the two times is in the catalogue."""

    start_days: float
    end_days: float
    min_magnitude: float

    def without(self, holes: Iterable[Interval]) -> list["Span"]:
        """What is left of the span. The ends of a hole stay covered."""
        start, end, level = self.start_days, self.end_days, self.min_magnitude
        if start == end:
            return [] if any(first < start < last for first, last in holes) else [self]
        left_out = Coverage(tuple(Span(first, last, level) for first, last in holes))
        return [Span(first, last, level) for first, last in left_out.holes(level, start, end)]


@dataclass(frozen=True)
class Coverage:
    """Spans, which may overlap."""

    spans: tuple[Span, ...] = ()

    @classmethod
    def whole(cls, start_days: float, end_days: float, min_magnitude: float = -np.inf) -> "Coverage":
        """One unbroken span."""
        return cls((Span(start_days, end_days, min_magnitude),))

    def until(self, end_days: float) -> "Coverage":
        """As it stood at `end_days`."""
        return Coverage(
            tuple(
                Span(span.start_days, min(span.end_days, end_days), span.min_magnitude)
                for span in self.spans
                if span.start_days <= end_days
            )
        )

    def intervals(
        self, magnitude: float, start_days: float = -np.inf, end_days: float = np.inf
    ) -> list[Interval]:
        """The disjoint intervals, oldest first, over which the catalogue is whole at `magnitude`."""
        merged: list[Interval] = []
        for start, end in sorted(
            (max(span.start_days, start_days), min(span.end_days, end_days))
            for span in self.spans
            if span.min_magnitude <= magnitude + 1e-9
        ):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            elif start <= end:
                merged.append((start, end))
        return merged

    def holes(self, magnitude: float, start_days: float, end_days: float) -> list[Interval]:
        """The parts of a period that are not covered."""
        edges = [
            start_days,
            *(t for span in self.intervals(magnitude, start_days, end_days) for t in span),
            end_days,
        ]
        return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if end > start]

    def through_days(self, magnitude: float) -> float | None:
        """The end of the latest covered interval."""
        return max(
            (span.end_days for span in self.spans if span.min_magnitude <= magnitude + 1e-9), default=None
        )

    def observed_days(self, magnitude: float, start_days: float = -np.inf, end_days: float = np.inf) -> float:
        """The covered time of a period at `magnitude`, in days."""
        return sum(end - start for start, end in self.intervals(magnitude, start_days, end_days))

    def interval_of(self, magnitude: float, time_days: Floats) -> Ints:
        """For each time, its position in `intervals(magnitude)`, or −1 in a hole. Both ends are covered."""
        intervals = self.intervals(magnitude)
        if not intervals:
            return np.full(len(time_days), -1)
        starts, ends = np.array(intervals).T
        position = starts.searchsorted(time_days, side="right") - 1
        return np.where(time_days <= ends[position], position, -1)

    def covers(self, magnitude: float, start_days: Floats, end_days: Floats) -> Bools:
        """Whether each period lies wholly within one covered interval."""
        first = self.interval_of(magnitude, start_days)
        return np.asarray((first >= 0) & (first == self.interval_of(magnitude, end_days)))
