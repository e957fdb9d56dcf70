"""Whether a table's times are UTC, by its header, its titles and its first row. A doubt is a refusal."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, tzinfo

from app.errors import InvalidInput
from app.seismicity.event_types import folded
from app.sources.formats.columns import Layout
from app.sources.formats.conventions import ASK_FOR_ZONE, zone_of
from app.sources.formats.names import TIME_ROLES, clock_of, is_utc_time, loose_role, meaning
from app.sources.formats.reading import ReadOptions
from app.sources.formats.stamps import ZONE_ABBREVIATIONS
from app.sources.formats.time_cells import HAS_DATE
from app.sources.formats.values import shown

_CLOCK = re.compile(r"(?<!\d)\d\d?:\d\d")
_MIDNIGHT = re.compile(r"[T ]0?0:00(:00(\.0+)?)?Z?\s*$")
_OWN_ZONE = re.compile(r":\d\d([.,]\d+)?\s*(Z|[+-]\d\d(:?\d\d)?)\s*$|^\s*-?\d{9,13}(\.\d+)?\s*$")
_LOCAL_TITLE = re.compile(
    r"\b(local|standard|daylight|summer|beijing) times?\b|\btimes? (are|is|in|are in|is in) local\b"
    r"|\b(hora|heure|ora) local|ortszeit|yerel saat|местное время|北京时间|[台臺][灣北]時間|日本時間"
    r"|\b(utc|gmt) ?[+-] ?0?[1-9]"
)


def with_time_of_day(layout: Layout, cells: Sequence[str]) -> Layout:
    """Choose the time columns again by what a row holds, so that no date or time of day goes unread."""
    index = dict(layout.index)
    if not layout.chosen & {*TIME_ROLES}:
        whole = [n for n, name in enumerate(layout.names) if is_utc_time(name) and _is_whole(cells[n])]
        if whole:
            others = {role: n for role, n in index.items() if role not in TIME_ROLES}
            return replace(layout, index=others | {"time": whole[0]})
    if "date" in layout.chosen and "time" not in layout.chosen and _is_whole(cells[index.get("date", -1)]):
        index.pop("time", None)
    elif not index.keys() & {"date", "year"} and _CLOCK.match(cells[index["time"]].strip()):
        if dates := [n for n in layout.unused if loose_role(layout.names[n]) == "date"]:
            index["date"] = dates[0]
    elif not (index.keys() | layout.chosen) & {"time", "hour"} and not _is_whole(
        cells[index.get("date", -1)]
    ):
        clocks = [n for n in layout.unused if _CLOCK.match(cells[n].strip())]
        compact = [n for n in layout.unused if re.fullmatch(r"\d{5,6}([.,]\d+)?", cells[n].strip())]
        if named := [n for n in (*clocks, *compact) if loose_role(layout.names[n]) == "time"]:
            index["time"] = named[0]
        elif clocks:
            raise InvalidInput(
                f"The column {_called(layout, clocks[0])} seems to hold the time of day. "
                f"Pass --columns time={clocks[0] + 1}, or --columns time=none."
            )
    return replace(layout, index=index)


def zone_for(layout: Layout, cells: Sequence[str], options: ReadOptions, notes: list[str]) -> tzinfo:
    """The zone of the times that state none."""
    index = layout.index
    used = [index[role] for role in TIME_ROLES if role in index]
    if "time" in index and HAS_DATE.search(cells[index["time"]]):
        used = [index["time"]]
    # A name that only `--columns` explains says nothing by being unknown.
    clocks = {n: clock_of(layout.labels[n]) for n in used if _is_understood(layout.labels[n])}
    utc, local = ([n for n in clocks if clocks[n] == clock] for clock in ("utc", "local"))
    if utc and not {"time", "date"} <= layout.chosen:
        _check_one_clock(layout, [n for n in used if n not in utc], utc[0])
    if utc and not local:
        if zone_of(options) is not UTC:
            notes.append(f"--utc-offset does not apply: the column {_called(layout, utc[0])} is in UTC.")
        return UTC
    if options.utc_offset is not None or "zone" in index or any(_OWN_ZONE.search(cells[n]) for n in used):
        return zone_of(options)
    local = local or [n for n in clocks if clocks[n] == "civil"]
    if not local and any(is_utc_time(layout.names[n]) for n in layout.unused):
        local = used
    if local:
        raise InvalidInput(
            f"The column {_called(layout, local[0])} seems to hold local times. {ASK_FOR_ZONE}"
        )
    if title := next(filter(_tells_of_local_time, layout.titles), None):
        raise InvalidInput(f"The title {shown(title.strip())} speaks of local time. {ASK_FOR_ZONE}")
    if not all(_is_english(layout.names[n]) for n in used):
        notes.append("The times state no zone and were read as UTC. Pass --utc-offset if they are local.")
    return UTC


def _check_one_clock(layout: Layout, others: list[int], utc: int) -> None:
    """A local date with a time of day in UTC is wrong by a day for some hours of each."""
    rivals = [n for n in layout.unused if _role(layout.names[n]) == _role(layout.names[utc])]
    for other in others:
        if rivals or (clock_of(layout.labels[other]) == "local" and _is_understood(layout.labels[other])):
            raise InvalidInput(
                f"The column {_called(layout, utc)} is in UTC, but {_called(layout, other)} may be local. "
                "Name a pair that is on one clock with --columns date=NAME,time=NAME, "
                "and pass --utc-offset if it is local."
            )


def _role(name: str) -> str | None:
    return known.role if (known := meaning(name)) else loose_role(name)


def _is_understood(label: str) -> bool:
    return bool(_role(label)) or clock_of(label) == "utc" or bool(_abbreviations(label))


def _is_english(name: str) -> bool:
    return not name or bool((known := meaning(name)) and known.english)


def _is_whole(cell: str) -> bool:
    """Whether a cell holds a date and a time of day. Spreadsheets add midnight to a bare date."""
    return bool(HAS_DATE.search(cell[:100]) and _CLOCK.search(cell[:100])) and not _MIDNIGHT.search(cell)


def _abbreviations(text: str) -> set[str]:
    return {word.lower() for word in re.findall(r"\b[A-Z]{3,5}\b", text)} & ZONE_ABBREVIATIONS


def _tells_of_local_time(title: str) -> bool:
    """A zone beside a time of day only tells when the file was made, and UTC may be what the title says."""
    plain = folded(title[:1000])
    if re.search(r"\b(utc|gmt)\b(?! ?[+-] ?0?[1-9])", plain) or re.search(r"(?<![+\d-])\d\d?:\d\d", plain):
        return False
    named = _abbreviations(title[:1000]) and re.search(r"time|hora|heure|zeit|waktu|時|时", plain)
    return bool(named or _LOCAL_TITLE.search(plain))


def _called(layout: Layout, position: int) -> str:
    return shown(layout.labels[position]) if layout.labels[position] else str(position + 1)
