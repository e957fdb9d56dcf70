"""Whether the times of a JSON catalogue count milliseconds, as ComCat's do, or seconds."""

import re
from collections.abc import Sequence
from typing import Any

from app.sources.formats.counted_times import MILLISECONDS, SECONDS, check_one_unit, mixed_units, unit_by_size

_COUNT = re.compile(r"\s*-?[0-9]+(\.[0-9]+)?\s*")
_QUERY_START = re.compile(r"[?&]start(?:time)?=([0-9]{4})")
_DAY_SECONDS = 86_400


def count_of(value: object) -> float | None:
    """A time that is a number, in quotes or not."""
    if isinstance(value, str):
        value = float(value) if _COUNT.fullmatch(value) else None
    return value if isinstance(value, int | float) and abs(value) < 1e18 else None


def unit_of(stamps: Sequence[tuple[object, object]], metadata: dict[str, Any]) -> str:
    """`stamps` holds each feature's time, and the time of its revision. Raises if the units are mixed.

    Any count of seconds is also one of milliseconds, between September 1969 and April 1970.
    """
    start = _QUERY_START.search(str(metadata.get("url")))
    if start and int(start[1]) <= 1970:
        return MILLISECONDS
    rows = enumerate(stamps, 1)
    counts = [(row, count) for row, (time, _) in rows if (count := count_of(time)) is not None]
    units = [unit_by_size(count) for _, count in counts]
    revised = [
        (row, count, updated)
        for (row, count), unit in zip(counts, units, strict=True)
        if unit == SECONDS and (updated := count_of(stamps[row - 1][1])) and unit_by_size(updated)
    ]
    if MILLISECONDS in units:
        check_one_unit(counts, MILLISECONDS, "feature")
        for row, count, updated in revised:
            if unit_by_size(updated) == SECONDS:  # Nothing was revised in 1970.
                raise mixed_units(f"feature {row}", count, SECONDS, MILLISECONDS)
        return MILLISECONDS
    if SECONDS not in units:
        return MILLISECONDS
    in_milliseconds = [each for each in revised if unit_by_size(each[2]) == MILLISECONDS]
    if in_milliseconds:
        _check_revisions(in_milliseconds)
        return MILLISECONDS
    check_one_unit(counts, SECONDS, "feature")
    return SECONDS


def _check_revisions(revised: list[tuple[int, float, float]]) -> None:
    """Times of early 1970 are suspect if, as seconds, they would come shortly before their revisions."""
    delays_days = [(updated / 1000 - count) / _DAY_SECONDS for _, count, updated in revised]
    if -1 < (shortest := min(delays_days)) < 365:
        row, count, _ = revised[delays_days.index(shortest)]
        raise mixed_units(f"feature {row}", count, SECONDS, MILLISECONDS)
