"""The fast way through a table: a batch of faultless rows, converted column by column."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from itertools import repeat
from math import isfinite

from app.seismicity.event import Event
from app.seismicity.times import EARLIEST_YEAR, LATEST_YEAR
from app.sources.formats import values
from app.sources.formats.columns import Layout

_TIMES = re.compile(r"(?:\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?+Z?+\n)*+", re.ASCII)
_IDS = re.compile(rf"(?:[a-z0-9_]{{0,{values.MAX_ID_LENGTH}}}+\n)*+")
_NO_ID = values.BLANKS - {""}


def convert(rows: Sequence[list[str]], layout: Layout, zone: tzinfo) -> list[Event] | None:
    """What reading the rows one by one would give, or None if any of them needs a closer look."""
    index = layout.index
    if zone is not UTC or not layout.is_plain or index.keys() & {"date", "year", "aliases", "zone"}:
        return None
    if set(map(len, rows)) != {len(layout.names)}:
        return None
    columns = list(zip(*rows, strict=True))
    blank = [""] * len(rows)

    def column(role: str) -> Sequence[str]:
        return columns[index[role]] if role in index else blank

    ids, depths, updates = column("id"), column("depth"), column("updated")
    try:
        kinds = list(map(values.kind_of, column("kind")))
        if "not existing" in kinds or any(map(values.is_deleted, set(column("status")))):
            return None
        if not _all_match(_IDS, ids) or not _NO_ID.isdisjoint(ids):
            return None
        known_depths = iter(_numbers([*filter(None, depths)], values.MIN_DEPTH_KM, values.MAX_DEPTH_KM))
        events = map(
            Event,
            _times(column("time")),
            _numbers(column("latitude"), -90, 90),
            _numbers(column("longitude"), -180, 180),
            [next(known_depths) if depth else None for depth in depths],
            _numbers(column("magnitude"), values.MIN_MAGNITUDE, values.MAX_MAGNITUDE),
            [name or None for name in ids],
            repeat(()),
            kinds,
            _times(updates) if any(updates) else repeat(None),
        )
    except ValueError:
        return None
    return list(events)


def _all_match(lines: re.Pattern[str], cells: Sequence[str]) -> bool:
    joined = "\n".join(cells) + "\n"
    return joined.count("\n") == len(cells) and lines.fullmatch(joined) is not None


def _times(cells: Sequence[str]) -> list[datetime]:
    if (
        not _all_match(_TIMES, cells)
        or not EARLIEST_YEAR <= int(min(cells)[:4]) <= int(max(cells)[:4]) < LATEST_YEAR
    ):
        raise ValueError
    return [datetime.fromisoformat(cell if cell[-1] == "Z" else cell + "Z") for cell in cells]


def _numbers(cells: Sequence[str], low: float, high: float) -> list[float]:
    numbers = list(map(float, cells))
    if numbers and not (isfinite(sum(numbers)) and low <= min(numbers) and max(numbers) <= high):
        raise ValueError
    if "_" in "".join(cells):  # Python reads 1_0 as 10.
        raise ValueError
    return numbers
