"""Finding where a table starts: at its header, or at its first row when `--columns` stands in for one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice

from app.errors import InvalidInput
from app.sources.formats.columns import Layout, layout_of
from app.sources.formats.names import meaning, words
from app.sources.formats.numbers import typed_number
from app.sources.formats.values import BadValue, shown

MAX_TITLE_ROWS, MAX_COLUMNS = 200, 500
Row = tuple[int, list[str]]
"""A line number and its cells."""

_IN_ORDER = "--columns date,time,-,longitude,latitude,magnitude,depth"
_ROLES = (
    "time, date, year, month, day, hour, minute, second, timezone, latitude, longitude, depth, magnitude, "
    "id, type, updated and status"
)


class NoHeader(InvalidInput):
    def __init__(self, problem: str = "", shortfall: int = 9) -> None:
        super().__init__(
            problem
            or "It is not a catalogue in any known format. A table needs a header that names time, latitude, "
            f"longitude and magnitude. Otherwise list its columns in order, such as {_IN_ORDER}, "
            "or name them, such as --columns time=When,latitude=2,longitude=3,magnitude=Size."
        )
        self.shortfall = shortfall
        """How many columns the row that came closest to a header lacks."""


@dataclass(frozen=True)
class Choice:
    """What `--columns` says."""

    places: dict[str, str | int | None]
    """For each role a name in the header, a position from 0, or None for no column."""
    labels: dict[str, str]
    """Each role as it was written, which may add a unit."""
    in_order: tuple[str, ...] = ()
    """A whole header, given instead of `places`."""

    @property
    def by_name(self) -> bool:
        """Whether it holds under any header, whatever the order of the columns."""
        return not self.in_order and not any(isinstance(place, int) for place in self.places.values())

    def layout(self, header: Sequence[str]) -> Layout | None:
        """None if the header lacks one of the columns."""
        if self.in_order:
            spare = len(header) - len(self.in_order)
            listed = layout_of(self.in_order)
            own = replace(listed, names=(*header,), labels=(*self.in_order, *[""] * spare))
            # The file's own words still tell of metres or local time, where they are understood.
            known = [name if meaning(name) else "" for name in header]
            return replace(own.with_units(known), chosen=frozenset(listed.index)) if spare >= 0 else None
        positions: dict[str, int | None] = {}
        for role, place in self.places.items():
            positions[role] = _position(place, header) if isinstance(place, str) else place
            if (positions[role] or 0) >= len(header):
                return None
        layout = layout_of(header, positions)
        units = {positions[role]: label for role, label in self.labels.items() if len(words(label)) > 1}
        return layout.with_units([units.get(n, "") for n in range(len(header))])


@lru_cache(maxsize=8)
def choice_of(text: str | None) -> Choice:
    """Read `role=header,role=position,…`, or a list that names every column in order."""
    items = [item.strip() for item in text.split(",")] if text is not None else []
    if items and not any("=" in item for item in items):
        if missing := layout_of(items).missing:
            raise InvalidInput(
                f"--columns names no {' and no '.join(missing)}. List every column in order, such as "
                f"{_IN_ORDER}, or name some, such as --columns magnitude=Size,depth=5."
            )
        return Choice({}, {}, tuple(items))
    choice = Choice({}, {})
    for item in filter(None, items):
        label, equals, place = (part.strip() for part in item.partition("="))
        if not meaning(label) and meaning(place):
            label, place = place, label
        if not equals or not (known := meaning(label)):
            raise InvalidInput(f"--columns: {shown(item)} is not ROLE=COLUMN. The roles are {_ROLES}.")
        role = "magnitude" if known.role == "scale" else known.role
        if role in choice.places:
            raise InvalidInput(f"--columns names the {label} twice.")
        choice.places[role], choice.labels[role] = _place(place), label
    taken = [place for place in choice.places.values() if place is not None]
    if len(set(taken)) < len(taken):
        raise InvalidInput("--columns gives one column two roles.")
    return choice


def _place(text: str) -> str | int | None:
    if not (text.isascii() and text.isdigit()):
        return None if text.lower() in ("", "-", "none") else text
    if len(text) > 3 or not 1 <= int(text) <= MAX_COLUMNS:
        raise InvalidInput(f"--columns counts positions from 1 to {MAX_COLUMNS}, not {shown(text)}.")
    return int(text) - 1


def _position(name: str, header: Sequence[str]) -> int:
    """The exact name, or else the same words, or else the same before its units. Past the end if absent."""
    for spelling in (str.strip, words, lambda text: words(text.partition("(")[0])):
        if found := [n for n, cell in enumerate(header) if spelling(cell) == spelling(name)]:
            return found[0]
    return len(header)


def find_header(rows: Iterator[Row], columns: str | None = None) -> tuple[Layout, Iterator[Row]]:
    """The table's layout, and its rows after any header."""
    choice = choice_of(columns)
    bare = choice.layout([""] * MAX_COLUMNS)
    needs_no_header = bare is not None and not bare.missing
    above: list[list[str]] = []
    failure = NoHeader()
    for row in islice(rows, MAX_TITLE_ROWS):
        cells = row[1][:MAX_COLUMNS]
        if needs_no_header:
            layout = choice.layout([""] * len(cells))
            if layout and _holds_event(layout, cells):
                return _under(above, choice, layout, len(cells)), chain([row], rows)
        elif len(cells) >= 2:
            layout = choice.layout(cells)
            if layout and not layout.missing:
                return replace(layout, titles=tuple(map(" ".join, above))), rows
            failure = min(failure, _lacking(cells, choice, layout), key=lambda error: error.shortfall)
        above.append(cells)
    if needs_no_header:
        raise NoHeader("No row has numbers where --columns puts the latitude, longitude and magnitude.")
    raise failure


def _holds_event(layout: Layout, cells: Sequence[str]) -> bool:
    """One bad value does not make a row a title."""
    return (
        sum(_is_number(cells[layout.index[role]], role) for role in ("latitude", "longitude", "magnitude"))
        > 1
    )


def _is_number(cell: str, role: str) -> bool:
    try:
        return typed_number(cell, role) is not None
    except BadValue:
        return False


def _under(above: list[list[str]], choice: Choice, headless: Layout, width: int) -> Layout:
    """The rows just above the first event are its header and units, if they are as wide."""
    headers = [cells for cells in above[-2:] if len(cells) == width]
    layout = (choice.layout(headers[0]) if headers else None) or headless
    layout = layout.with_units(headers[1]) if headers[1:] else layout
    # Unnamed columns at the end are still columns.
    spare = ("",) * (width - len(layout.names))
    names, labels = (*layout.names, *spare), (*layout.labels, *spare)
    return replace(layout, names=names, labels=labels, titles=tuple(map(" ".join, above)))


def _lacking(cells: Sequence[str], choice: Choice, layout: Layout | None) -> NoHeader:
    """Why a row that may be the header is not enough."""
    listed = f"The header has {', '.join(shown(cell.strip()) for cell in cells[:25])}."
    if layout is None:
        named = [place for place in choice.places.values() if isinstance(place, str)]
        absent = [name for name in named if _position(name, cells) == len(cells)]
        if len(absent) == len(named) and len(layout_of(cells).missing) > 2:
            return NoHeader(
                f"No header has the columns that --columns names. The first row is {shown(cells)}.", 8
            )
        what = f"named {' or '.join(map(shown, absent))}" if absent else "as far on"
        return NoHeader(f"No column is {what}, as --columns says. {listed}", len(absent))
    missing = layout.missing
    if len(missing) > 3 and not choice.places:
        return NoHeader()
    example = ",".join(f"{role}=NAME" for role in missing)
    return NoHeader(
        f"No column was recognised as the {' or '.join(missing)}. {listed} "
        f"Pass --columns {example}, with a name from the header or a position from 1.",
        len(missing),
    )
