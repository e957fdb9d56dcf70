"""The paper's analysis on any region, and its result as plain data."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.errors import InvalidInput, NotEnoughData
from app.models.observed import SLACK_DAYS, Observed, describe_coverage, require_magnitude
from app.models.recent_rate.gaps import MIN_GAPS, Gaps
from app.models.recent_rate.information import POINTS_PER_SQUARE, mutual_information_bits
from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.catalog import Catalog, reaches
from app.seismicity.history import History
from app.seismicity.times import DAYS_PER_YEAR, iso

AFTERSHOCK_YEARS = {5.0: 0.5, 6.0: 1.0, 7.0: 2.0}
"""How long a region counts as active after an earthquake of each magnitude or more (the paper's note 32)."""

_NEAR_BEST = 0.98


@dataclass(frozen=True)
class InformationCurve:
    """The mutual information between the next gap and the number of earthquakes in each window."""

    window_hours: tuple[float, ...]
    bits: tuple[float, ...]


@dataclass(frozen=True)
class PeriodStudy:
    """The gaps that begin within (active) or outside (quiet) the aftershock periods of large earthquakes.

    With too few gaps, the curve and its peak are null.
    """

    period: Literal["active", "quiet"]
    after_magnitude: float
    """The smallest earthquake that starts an active period."""
    gap_count: int
    best_hours: float | None
    best_bits: float | None
    curve: InformationCurve | None


@dataclass(frozen=True)
class MedianGaps:
    """The median gap in hours: over all, and after the most extreme eighth of each predictor (figure 5)."""

    overall: float
    after_highest_rate: float
    after_lowest_rate: float
    after_shortest_gap: float
    after_longest_gap: float


@dataclass(frozen=True)
class WindowStudy:
    min_magnitude: float
    first_event: str
    last_event: str
    event_count: int
    gap_count: int
    best_hours: float
    best_bits: float
    near_best_hours: tuple[float, float]
    """The shortest and longest window that come within 2% of `best_bits`."""
    previous_gap_bits: float
    """What the previous gap tells about the next, to set beside `best_bits`."""
    curve: InformationCurve
    median_gap_hours: MedianGaps
    periods: tuple[PeriodStudy, ...]
    warnings: tuple[str, ...]


def window_study(
    history: History, min_magnitude: float, start_days: float = -math.inf, end_days: float = math.inf
) -> WindowStudy:
    """Find the window whose number of earthquakes, aftershocks included, tells most about the next gap."""
    if not start_days < end_days:
        raise InvalidInput("The start of the study must come before its end.")
    require_magnitude(history, min_magnitude)
    covered = history.coverage.intervals(min_magnitude, start_days, end_days)
    if not covered:
        raise InvalidInput(f"The catalogue lacks that period. {describe_coverage(history, min_magnitude)}")
    observed = Observed.of(history, min_magnitude, start_days, end_days)
    gaps = Gaps.of(observed.events.time_days, covered).usable()
    previous, following = gaps.pairs()
    if len(following) < MIN_GAPS:
        raise NotEnoughData(
            f"consecutive gaps between earthquakes of M ≥ {min_magnitude:g}", len(following), MIN_GAPS
        )

    hours, bits = gaps.information_curve()
    best = int(bits.argmax())
    near_best = hours[bits >= min(_NEAR_BEST * bits[best], bits[best])]
    usable = gaps.with_window(hours[best])
    lowest_rate, highest_rate = _extreme_medians(usable.counts(hours[best]), usable.days)
    medians_days = (np.median(gaps.days), highest_rate, lowest_rate, *_extreme_medians(previous, following))

    warnings = observed.magnitude_warnings(min_magnitude) + _peak_warnings(bits, len(gaps))
    uncovered_ends_days = covered[0][0] - start_days, end_days - covered[-1][1]
    if len(covered) > 1 or any(SLACK_DAYS < days < math.inf for days in uncovered_ends_days):
        covers = describe_coverage(history, min_magnitude)
        warnings.append(f"The catalogue lacks part of the period, which is left out. {covers}")
    large = history.catalog[(history.cell >= 0) & reaches(history.catalog.magnitude, min(AFTERSHOCK_YEARS))]
    return WindowStudy(
        min_magnitude=float(min_magnitude),
        first_event=iso(gaps.time_days[0]),
        last_event=iso(gaps.time_days[-1]),
        event_count=len(gaps.time_days),
        gap_count=len(gaps),
        best_hours=float(hours[best]),
        best_bits=float(bits[best]),
        near_best_hours=(float(near_best[0]), float(near_best[-1])),
        previous_gap_bits=mutual_information_bits(following, previous),
        curve=InformationCurve(tuple(hours.tolist()), tuple(bits.tolist())),
        median_gap_hours=MedianGaps(*(24 * float(days) for days in medians_days)),
        periods=_periods(gaps, large),
        warnings=tuple(warnings),
    )


def _extreme_medians(predictor: Floats | Ints, gap_days: Floats) -> tuple[float, float]:
    """After the lowest and the highest eighth of the predictor, with every value that ties."""
    low, high = np.quantile(predictor, [1 / 8, 7 / 8])
    return float(np.median(gap_days[predictor <= low])), float(np.median(gap_days[predictor >= high]))


def _peak_warnings(bits: Floats, gap_count: int) -> list[str]:
    # Without dependence, 2m times the information in nats is χ² with about m / α degrees of freedom.
    noise_bits = math.sqrt(2 * gap_count / POINTS_PER_SQUARE) / (2 * gap_count * math.log(2))
    if bits.max() < 5 * noise_bits:
        return ["No window tells more about the next gap than chance would, so the best one means little."]
    if bits.argmax() in (0, len(bits) - 1):
        return ["The best window lies at the end of the range searched, so the curve has no peak there."]
    return []


def _periods(gaps: Gaps, large: Catalog) -> tuple[PeriodStudy, ...]:
    studies = []
    for magnitude in AFTERSHOCK_YEARS:
        active = _in_aftershock_period(gaps.time_days[gaps.first], large.above(magnitude))
        studies += [_period("active", magnitude, gaps[active]), _period("quiet", magnitude, gaps[~active])]
    return tuple(studies)


def _in_aftershock_period(time_days: Floats, large: Catalog) -> Bools:
    years = np.zeros(len(large))
    for magnitude, duration in AFTERSHOCK_YEARS.items():
        years[reaches(large.magnitude, magnitude)] = duration
    active_until = np.maximum.accumulate(np.append(-np.inf, large.time_days + years * DAYS_PER_YEAR))
    return time_days < active_until[large.time_days.searchsorted(time_days, side="right")]


def _period(period: Literal["active", "quiet"], magnitude: float, gaps: Gaps) -> PeriodStudy:
    if len(gaps) < MIN_GAPS:
        return PeriodStudy(period, magnitude, len(gaps), None, None, None)
    hours, bits = gaps.information_curve()
    curve = InformationCurve(tuple(hours.tolist()), tuple(bits.tolist()))
    return PeriodStudy(period, magnitude, len(gaps), float(hours[bits.argmax()]), float(bits.max()), curve)
