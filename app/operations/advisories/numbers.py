"""The numbers of an advisory: its table, the band of cumulative counts, and the sequence's duration."""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache

import numpy as np

from app.models.sequence import Sequence, SequenceForecast
from app.operations.advisories.answers import Band, BandPoint, Duration, Headline, MagnitudeForecast, Period
from app.scoring.counts import FRACTILE_LEVELS
from app.seismicity.advisory_times import BAR_LABELS, PERIOD_DAYS, period_start_days
from app.seismicity.aftershock_zone import within
from app.seismicity.catalog import Catalog
from app.seismicity.magnitudes import BIN_WIDTH
from app.seismicity.times import DAYS_PER_YEAR, iso

MAGNITUDES = 3.0, 4.0, 5.0, 6.0, 7.0

_BAND_SHARES = (np.arange(1, 9) / 8) ** 2.5
_LEADS_DAYS = np.append(0, np.geomspace(1, 50 * DAYS_PER_YEAR, 20))
_RAISED_RATIO, _UNLIKELY_PER_WEEK = 2.0, -math.log(1 - 0.05)


def edge(magnitude: float) -> float:
    """From where a magnitude is counted: 4.95 for 5."""
    return round(magnitude - BIN_WIDTH / 2, 6)


def start_of(sequence: Sequence) -> float:
    """When the periods begin."""
    return period_start_days(float(sequence.mainshock.time_days[0]), sequence.at_days)


def periods(sequence: Sequence, forecast: SequenceForecast, completeness: float) -> tuple[Period, ...]:
    """M3 to M7 and the mainshock's own magnitude, for a day, a week, a month and a year."""
    start, mainshock_magnitude = start_of(sequence), float(sequence.mainshock.magnitude[0])

    def cell(days: float, magnitude: float) -> MagnitudeForecast:
        counts = forecast.counts(start - sequence.at_days, days, edge(magnitude))
        chance = counts.chance()
        assert chance.count_range is not None
        bars = np.diff(counts.at_most(np.subtract(BAR_LABELS, 1)), append=1)
        return MagnitudeForecast(
            magnitude,
            magnitude < edge(completeness),
            float(chance.probability),
            float(chance.expected_count),
            int(counts.quantiles([0.5])[0]),
            chance.count_range,
            tuple(counts.quantiles(FRACTILE_LEVELS).tolist()),
            tuple(round(100 * float(share)) for share in bars),
        )

    return tuple(
        Period(
            label,
            days,
            to_second(start),
            to_second(start + days),
            tuple(cell(days, magnitude) for magnitude in MAGNITUDES),
            cell(days, mainshock_magnitude),
        )
        for label, days in PERIOD_DAYS.items()
    )


def lead_row(period: Period) -> MagnitudeForecast:
    """The smallest magnitude that is not extrapolated."""
    return next((each for each in period.magnitudes if not each.extrapolated), period.magnitudes[-1])


def headline(period: Period) -> Headline:
    """A period in a few numbers."""
    row, five = lead_row(period), period.magnitudes[MAGNITUDES.index(5)]
    larger = period.above_mainshock.probability
    return Headline(row.magnitude, row.probability, row.median, row.count_range, five.probability, larger)


def band(
    sequence: Sequence, forecast: SequenceForecast, seen: Catalog, magnitude: float, days: float
) -> Band:
    """The count so far, continued by the forecast."""
    start, so_far = start_of(sequence), len(seen.above(edge(magnitude)))
    points = [BandPoint(to_second(start), so_far, so_far, so_far)]
    for length in (days * _BAND_SHARES).tolist():
        counts = forecast.counts(start - sequence.at_days, length, edge(magnitude))
        points.append(
            BandPoint(to_second(start + length), *(so_far + counts.quantiles([0.025, 0.5, 0.975])).tolist())
        )
    return Band(magnitude, tuple(points))


def duration(sequence: Sequence, forecast: SequenceForecast, magnitude: float) -> Duration:
    """The usual rate is the lower of the model's background and the rate in the years before the mainshock.

    A great sequence raises the background that a model learns. That rise is let decay as Omori's law does.
    """
    modelled = forecast.usual_per_day(edge(magnitude)) or 0.0
    usual = min(filter(None, (modelled, _rate_before(sequence, magnitude))), default=0.0)
    age_days = sequence.at_days - float(sequence.mainshock.time_days[0]) + 1

    def ratio(lead_days: float) -> float:
        faded = (modelled - usual) * (lead_days / (lead_days + age_days) if modelled else 1)
        return (forecast.expected_count(lead_days, 1, edge(magnitude)) - faded) / usual

    return Duration(
        rate_ratio=ratio(0) if usual else None,
        raised_days=_days_until(ratio, _RAISED_RATIO) if usual else None,
        unlikely_days=_days_until(lambda lead: forecast.expected_count(lead, 7, edge(5)), _UNLIKELY_PER_WEEK),
    )


def to_second(days: float) -> str:
    """ISO 8601, without the microseconds that floating point adds."""
    return iso(round(days * 86_400) / 86_400)


def _rate_before(sequence: Sequence, magnitude: float) -> float:
    """Per day, under Jeffreys's prior. Zero with less than a year to go by."""
    origin = float(sequence.mainshock.time_days[0])
    observed_days = sequence.coverage.observed_days(magnitude, end_days=origin)
    events = within(sequence.catalog.between(end_days=origin).above(edge(magnitude)), sequence.circle)
    count = int((sequence.coverage.interval_of(magnitude, events.time_days) >= 0).sum())
    return (count + 0.5) / observed_days if observed_days >= DAYS_PER_YEAR else 0.0


def _days_until(falling: Callable[[float], float], level: float) -> float | None:
    """The lead at which a value first sinks to `level`, interpolated as a power law."""

    @cache
    def point(step: int) -> tuple[float, float]:
        lead_days = float(_LEADS_DAYS[step])
        return math.log(max(falling(lead_days), 1e-300)), math.log1p(lead_days)

    if point(0)[0] <= math.log(level):
        return 0.0
    step = bisect_left(range(len(_LEADS_DAYS)), -math.log(level), 1, key=lambda step: -point(step)[0])
    if step == len(_LEADS_DAYS):
        return None
    return math.expm1(np.interp(math.log(level), *np.transpose([point(step), point(step - 1)])))
