"""When advisories are issued and which periods they cover, as the USGS has it. Times are in days."""

import math
from bisect import bisect_right

PERIOD_DAYS = {"1 Day": 1.0, "1 Week": 7.0, "1 Month": 30.0, "1 Year": 365.0}
WEEK_DAYS = PERIOD_DAYS["1 Week"]

SCHEDULE_DAYS = (
    *(minutes / 1440 for minutes in (10, 30, 50)),
    *(hours / 24 for hours in (2, 4, 6, 12, 18)),
    *range(1, 15),
    *range(16, 29, 3),
    *range(35, 366, 7),
)
"""The ages of a sequence at which its advisory is issued again."""

DEFAULT_LAGS_DAYS = (1 / 24, 0.25, 1.0, 7.0)
"""The ages at which past sequences are forecast, to score a model or to fit one."""

BAR_LABELS = 0, 1, 2, 5, 10, 20, 50, 100, 200, 500
"""The least count of each bar of an advisory's histogram."""

PROVISIONAL_DAYS = 0.25
"""How late an event service may be with an aftershock."""

_ROUNDING_DAYS = 1e-8  # under a millisecond


def period_start_days(mainshock_days: float, at_days: float) -> float:
    """The forecast time rounded up to ten minutes or, from a day after the mainshock, to the hour."""
    per_day = 24 if at_days - mainshock_days >= 1 - _ROUNDING_DAYS else 144
    return max(math.ceil((at_days - _ROUNDING_DAYS) * per_day) / per_day, at_days)


def next_issue_days(mainshock_days: float, at_days: float) -> float | None:
    """The first scheduled time after `at_days`; None once the year is through."""
    done = bisect_right(SCHEDULE_DAYS, at_days - mainshock_days + _ROUNDING_DAYS)
    return mainshock_days + SCHEDULE_DAYS[done] if done < len(SCHEDULE_DAYS) else None


def time_frame(age_days: float) -> str:
    """The label of the period that an advisory leads with."""
    return "1 Year" if age_days >= 343 else "1 Month" if age_days >= 26 else "1 Week"


def provisional_days(at_days: float, fetched_days: float) -> float:
    """How much of the time before `at_days` an event service may not have reported by `fetched_days`."""
    return min(max(PROVISIONAL_DAYS - (fetched_days - at_days), 0.0), PROVISIONAL_DAYS)
