"""Rows of cells under a header, whatever held them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import islice
from operator import getitem

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.sources.formats import clean_rows
from app.sources.formats.columns import Layout, layout_of
from app.sources.formats.conventions import Undecided, settle, zone_of
from app.sources.formats.reading import Reading, ReadOptions
from app.sources.formats.rows import RowReader, Values
from app.sources.formats.time_cells import time_reader
from app.sources.formats.values import BadValue, make_event, shown

MAX_TITLE_ROWS = 200
_BATCH_ROWS = 128
Row = tuple[int, list[str]]
"""A line number and its cells."""

_SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean|count)\b", re.IGNORECASE)
_FOOTNOTE = re.compile(r"(?!.*(error|warning|fatal|time.?out))[^\W\d]+:? ", re.IGNORECASE)


class NoHeader(InvalidInput):
    def __init__(self, closest: Layout | None) -> None:
        if closest and len(closest.missing) <= 2:
            names = ", ".join(shown(name) for name in closest.names[:25])
            problem = (
                f"No column was recognised as the {' or '.join(closest.missing)}. The header has {names}."
            )
        else:
            problem = "It is not a catalogue in any known format."
        super().__init__(
            f"{problem} A table needs a header that names time, latitude, longitude and magnitude."
        )
        self.closest = closest


def find_header(rows: Iterator[Row]) -> Layout:
    """Consume the rows up to and including the header."""
    closest = None
    for _, cells in islice(rows, MAX_TITLE_ROWS):
        if len(cells) >= 2:
            layout = layout_of(cells[:500])
            if not layout.missing:
                return layout
            if closest is None or len(layout.missing) < len(closest.missing):
                closest = layout
    raise NoHeader(closest)


def read(
    name: str, layout: Layout, rows: Iterable[Row], options: ReadOptions, strict: bool = False
) -> Reading:
    """The rows under a header. Unless `strict`, footnotes and totals are passed over."""
    table = _Table(name, layout, options, strict)
    rows = iter(rows)
    while batch := list(islice(rows, _BATCH_ROWS)):
        table.add(batch)
    return table.finish()


def read_plain(name: str, header: str, rows: Iterable[Row], options: ReadOptions) -> Reading:
    """The rows of a format that fixes its columns."""
    return read(name, layout_of(header.split()), rows, options, strict=True)


class _Table:
    def __init__(self, name: str, layout: Layout, options: ReadOptions, strict: bool) -> None:
        self._reading, self._options, self._strict = Reading(name), options, strict
        self._zone = zone_of(options)
        self._events: list[Event | None] = []
        self._undecided: list[tuple[int, Undecided, Values]] = []
        self._passed_over: list[int] = []
        self._row_readers: list[RowReader] = []
        self._short_line = self._last_line = 0
        self._use(layout)

    def _use(self, layout: Layout) -> None:
        layout.check_repeats()
        if layout.local_time_column and self._options.utc_offset is None:
            raise InvalidInput(
                f"The column {shown(layout.local_time_column)} holds local times. "
                "Pass --utc-offset, such as --utc-offset +09:00 or --utc-offset Asia/Tokyo."
            )
        self._layout, self._width = layout, len(layout.names)
        self._row_readers.append(RowReader(layout))
        self._values = self._row_readers[-1].read
        self._time = time_reader(layout.index, self._zone)

    def add(self, rows: list[Row]) -> None:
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
            text, time = self._time(cells)
            if time is None or isinstance(time, datetime):
                self._events.append(make_event(time, *values))
            else:
                self._undecided.append((len(self._events), Undecided(line, text, time, values[6]), values))
                self._events.append(None)
        except BadValue as error:
            if self._is_furniture(line, cells):
                return
            whole = cells + [""] * (self._width - count)
            fits = count >= self._width and not "".join(cells[self._width :]).strip()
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
            return settle([Undecided(0, text, time, None)], self._options, []).time_of(time)
        except InvalidInput:
            return None

    def _is_furniture(self, line: int, cells: Sequence[str]) -> bool:
        """Whether a row that is not an event was never meant as one."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not filled:
            return True
        if not any(character.isdigit() for cell in filled[:4] for character in cell):
            if not (layout := layout_of(cells[:500])).missing:  # Files were joined, each with its header.
                if layout.names != self._layout.names:
                    self._use(layout)
                return True
            if not self._last_line and not self._strict and self._holds_units(cells):
                self._use(self._layout.with_units(cells))
                return True
        if filled[0].startswith("#") and not filled[0].startswith(("#N/A", "#VALUE", "#REF", "#DIV", "####")):
            return len(filled) < self._width or self._strict
        if not self._strict and (
            _SUMMARY.match(filled[0]) or (len(filled) == 1 and _FOOTNOTE.match(filled[0]))
        ):
            self._passed_over.append(line)
            return True
        return False

    def _holds_units(self, cells: Sequence[str]) -> bool:
        return len(cells) > self._layout.index["latitude"] + 1 and not re.search(r"\d", "".join(cells))

    def finish(self) -> Reading:
        reading = self._reading
        conventions = settle([row for _, row, _ in self._undecided], self._options, reading.notes)
        for position, row, values in self._undecided:
            try:
                self._events[position] = make_event(conventions.time_of(row.value), *values)
            except BadValue as error:
                reading.skip(
                    row.line, error, partial(conventions.time_of, row.value), partial(getitem, values, 3)
                )
        reading.events = [event for event in self._events if event is not None]
        reading.skipped.sort(key=lambda row: row.line)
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
        if len(layout.scales) > 1:
            scales = ", ".join(shown(layout.names[n]) for n in layout.scales)
            yield f"Each magnitude is the first given of {scales}."
        if rounded := sum(reader.rounded_ids for reader in self._row_readers):
            yield f"Ids that a spreadsheet had rounded, such as 2.02E+11, were left out: {rounded:,}."
