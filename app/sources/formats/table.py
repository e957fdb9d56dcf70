"""Rows of cells under a header, whatever held them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, tzinfo
from functools import partial
from itertools import accumulate, islice

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.sources.formats import clean_rows, magnitude_lists
from app.sources.formats.columns import Layout, layout_of
from app.sources.formats.conventions import Undecided, settle, zone_of
from app.sources.formats.header import MAX_COLUMNS, Row, choice_of
from app.sources.formats.local_time import with_time_of_day, zone_for
from app.sources.formats.names import meaning
from app.sources.formats.reading import Reading, ReadOptions
from app.sources.formats.rows import RowReader, Values
from app.sources.formats.time_cells import time_reader
from app.sources.formats.values import SPREADSHEET_ERRORS, BadValue, make_event, shown

_BATCH_ROWS = 128
_SKIPS = ("", "-", "_", "skip", "ignore")
_RULE = re.compile(r"[-=_+| ]{8,}")
_SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean|count)\b", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?!.*(error|warning|fatal|time.?out))[^\W\d]+:? ", re.IGNORECASE)


def read(
    name: str, layout: Layout, rows: Iterable[Row], options: ReadOptions, strict: bool = False
) -> Reading:
    """The rows under a header. Unless `strict`, footnotes and totals are passed over."""
    table = _Table(name, layout, options, strict)
    rows = iter(rows)
    if magnitude_lists.applies(layout):
        rows = magnitude_lists.with_best(rows, layout, table.notes)
    while batch := list(islice(rows, _BATCH_ROWS)):
        table.add(batch)
    return table.finish()


def read_plain(name: str, header: str, rows: Iterable[Row], options: ReadOptions) -> Reading:
    """The rows of a format that fixes its columns."""
    return read(name, layout_of(header.split()), rows, options, strict=True)


def _magnitude_of(values: Values) -> float | None:
    return values[3]


def _has_digits(cells: Sequence[str]) -> bool:
    """Other than in an offset such as UTC+8."""
    return bool(re.search(r"\d", re.sub(r"(?i:UTC|GMT) ?[+-][\d:]+", "", " ".join(cells))))


class _Table:
    def __init__(self, name: str, layout: Layout, options: ReadOptions, strict: bool) -> None:
        self._reading, self._options, self._strict = Reading(name), options, strict
        self.notes = self._reading.notes
        self._zone = zone_of(options)
        self._events: list[Event | None] = []
        self._bad_positions: dict[int, int] = {}
        self._undecided: list[tuple[int, Undecided, Values, tzinfo]] = []
        self._passed_over: list[int] = []
        self._row_readers: list[RowReader] = []
        self._short_line = self._last_line = 0
        self._stopped = False
        self._start(layout)

    def _use(self, layout: Layout) -> None:
        self._layout = layout.with_depth_unit(self._options.depth_unit)
        self._width = len(layout.names)
        self._row_readers.append(RowReader(self._layout))
        self._values = self._row_readers[-1].read
        self._time = time_reader(layout.index, self._zone)

    def _start(self, layout: Layout) -> None:
        """Begin under a header, which the first event will complete."""
        layout.check_repeats()
        self._awaits_event = True
        self._use(layout)

    def _complete(self, cells: list[str]) -> None:
        cells = [cell[:100] for cell in cells]
        layout = with_time_of_day(self._layout, cells).with_hemispheres(cells)
        self._zone = zone_for(layout, cells, self._options, self._reading.notes)
        self._awaits_event = False
        self._use(layout)

    def add(self, rows: list[Row]) -> None:
        while rows and self._awaits_event:
            self._add_row(*rows.pop(0))
        if events := clean_rows.convert([cells for _, cells in rows], self._layout, self._zone):
            self._events += events
            self._last_line = rows[-1][0]
        else:
            for line, cells in rows:
                self._add_row(line, cells)

    def _add_row(self, line: int, cells: list[str]) -> None:
        count = len(cells)
        cells.append("")
        try:
            if count < self._width or (count > self._width and "".join(cells[self._width :]).strip()):
                raise BadValue(f"the row has {count} fields where {self._width} are expected")
            values = self._values(cells)
            if self._awaits_event and values[0] is not None:
                self._complete(cells)
                values = self._values(cells)
            text, time = self._time(cells)
            if time is None or isinstance(time, datetime):
                self._events.append(make_event(time, *values))
            else:
                self._undecided.append(
                    (len(self._events), Undecided(line, text, time, values[6]), values, self._zone)
                )
                self._events.append(None)
        except BadValue as error:
            if self._is_furniture(line, cells):
                return
            whole = cells + [""] * (self._width - count)
            fits = count >= self._width and not "".join(cells[self._width :]).strip()
            self._bad_positions[line] = len(self._events)
            self._reading.skip(
                line,
                error,
                lambda: self._certain_time(whole),
                lambda: self._row_readers[-1].magnitude(cells) if fits else None,
            )
            if count < self._width:
                self._short_line = line
        self._last_line = line

    def _certain_time(self, cells: list[str]) -> datetime | None:
        """The time of a bad row, unless it hangs on what the other rows will settle."""
        text, time = self._time(cells)
        if time is None or isinstance(time, datetime):
            return time
        try:
            return settle([Undecided(0, text, time, None)], self._options, self._zone, []).time_of(time)
        except InvalidInput:
            return None

    def _is_furniture(self, line: int, cells: Sequence[str]) -> bool:
        """Whether a row that is not an event was never meant as one."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not filled or _RULE.fullmatch("".join(filled)):
            return True
        if not self._strict and len(filled) < 4 and filled[0].upper() in ("STOP", "END", "EOF"):
            self._stopped = True
            return True
        if not _has_digits(filled[:4]):
            if self._is_header(cells):
                self._stopped = False
                return True
            if not self._last_line and not self._strict and self._holds_units(cells):
                self._use(self._layout.with_units(cells))
                return True
        if filled[0].startswith("#") and not filled[0].startswith(SPREADSHEET_ERRORS):
            return len(filled) < self._width or self._strict
        if not self._strict and (
            _SUMMARY.match(filled[0])
            or (len(filled) == 1 and _FOOTNOTE.match(filled[0]))
            or (self._stopped and len(filled) < 4)
        ):
            self._passed_over.append(line)
            return True
        return False

    def _is_header(self, cells: Sequence[str]) -> bool:
        """Files may have been joined, each with its header."""
        names = tuple(cell.strip() for cell in cells[: self._width])
        if names == self._layout.names and not "".join(cells[self._width :]).strip():
            return True
        choice = choice_of(self._options.columns)
        layout = choice.layout(cells[:MAX_COLUMNS]) if choice.by_name else None
        if layout is None or layout.missing:
            return False
        self._start(layout)
        return True

    def _holds_units(self, cells: Sequence[str]) -> bool:
        return len(cells) > self._layout.index["latitude"] + 1 and not _has_digits(cells)

    def finish(self) -> Reading:
        reading = self._reading
        conventions = settle(
            [row for _, row, *_ in self._undecided], self._options, self._zone, reading.notes
        )
        for position, row, values, zone in self._undecided:
            if zone is not conventions.zone:  # Joined files may differ.
                conventions = replace(conventions, zone=zone)
            try:
                self._events[position] = make_event(conventions.time_of(row.value), *values)
            except BadValue as error:
                self._bad_positions[row.line] = position
                reading.skip(
                    row.line, error, partial(conventions.time_of, row.value), partial(_magnitude_of, values)
                )
        reading.events = [event for event in self._events if event is not None]
        if reading.skipped:
            good = [0, *accumulate(event is not None for event in self._events)]
            reading.skipped = [
                replace(row, events_before=good[self._bad_positions.get(row.line, 0)])
                for row in sorted(reading.skipped, key=lambda row: row.line)
            ]
        reading.ends_mid_row = 0 < self._short_line == self._last_line
        reading.notes += self._notes()
        return reading

    def _notes(self) -> Iterator[str]:
        layout = self._layout
        if self._passed_over:
            lines = ", ".join(map(str, self._passed_over[:5])) + (
                " and more" if self._passed_over[5:] else ""
            )
            yield f"Totals or remarks were passed over on line {lines}."
        listed = choice_of(self._options.columns).in_order
        if unknown := [name for name in listed if name not in _SKIPS and not meaning(name)]:
            yield f"--columns does not know {', '.join(map(shown, unknown))}, which was passed over."
        if len(layout.scales) > 1:
            scales = ", ".join(shown(layout.names[n]) for n in layout.scales)
            yield f"Each magnitude is the first given of {scales}."
        if rounded := sum(reader.rounded_ids for reader in self._row_readers):
            yield f"Ids that a spreadsheet had rounded, such as 2.02E+11, were left out: {rounded:,}."
