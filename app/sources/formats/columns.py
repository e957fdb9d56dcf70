"""Which column of a table holds what: by the names in its header, and by `--columns`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

from app.errors import InvalidInput
from app.sources.formats.names import (
    METRES,
    TIME_ROLES,
    Clock,
    clock_of,
    is_utc_time,
    loose_role,
    meaning,
    words,
)

_ESSENTIALS = ("time", "latitude", "longitude", "magnitude")
_CLOCKS: tuple[Clock, ...] = ("utc", "unstated", "civil", "local")


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    """The header without empty cells at its end."""
    labels: tuple[str, ...]
    """The names, with any units that another row or `--columns` adds."""
    index: dict[str, int]
    scales: tuple[int, ...] = ()
    """With no plain magnitude column: the columns of named scales, best first."""
    chosen: frozenset[str] = frozenset()
    """The roles that `--columns` settles."""
    titles: tuple[str, ...] = field(default=(), compare=False)
    """The rows above the header."""

    @property
    def missing(self) -> list[str]:
        found = set(self.index)
        if "date" in found or ("year" in found and ("month" in found) == ("day" in found)):
            found.add("time")
        return [role for role in _ESSENTIALS if role not in found]

    @cached_property
    def depth_in_metres(self) -> bool:
        return bool(self._words("depth") & METRES)

    @cached_property
    def south_positive(self) -> bool:
        return self._words("latitude") & {"n", "s"} == {"s"}

    @cached_property
    def west_positive(self) -> bool:
        return self._words("longitude") & {"e", "w"} == {"w"}

    @property
    def is_plain(self) -> bool:
        """Whether each number means what it says, without conversion or choice."""
        signed = self.south_positive or self.west_positive or self.index.keys() & {"north", "east"}
        return not (self.depth_in_metres or signed or self.scales[1:])

    @property
    def unused(self) -> list[int]:
        used = {*self.index.values(), *self.scales}
        return [position for position in range(len(self.names)) if position not in used]

    def _words(self, role: str) -> set[str]:
        return set(words(self.labels[self.index[role]])) if role in self.index else set()

    def with_units(self, cells: Sequence[str]) -> "Layout":
        """Take account of a row of units under the header."""
        pairs = zip_longest(self.labels, cells[: len(self.labels)], fillvalue="")
        return replace(self, labels=tuple(f"{a} ({b.strip('()[] ')})" if b.strip() else a for a, b in pairs))

    def with_depth_unit(self, unit: str | None) -> "Layout":
        if unit is None or "depth" not in self.index:
            return self
        at = self.index["depth"]
        return replace(self, labels=(*self.labels[:at], f"depth ({unit})", *self.labels[at + 1 :]))

    def with_hemispheres(self, cells: Sequence[str]) -> "Layout":
        """Take account of columns of N or S, and E or W, that follow both coordinates in a row."""
        north, east = self.index["latitude"] + 1, self.index["longitude"] + 1
        for after_both in ((north, east), (max(north, east), max(north, east) + 1)):
            letters = {cells[n].strip().upper(): n for n in after_both if n in self.unused}
            if letters.keys() & {"N", "S"} and letters.keys() & {"E", "W"}:
                sides = {"north" if letter in "NS" else "east": n for letter, n in letters.items()}
                return replace(self, index=self.index | sides)
        return self

    def check_repeats(self) -> None:
        spelled = [words(name) for name in self.names]
        for role in _ESSENTIALS:
            if role in self.index.keys() - self.chosen and spelled.count(spelled[self.index[role]]) > 1:
                raise InvalidInput(
                    f"Two columns are named {self.names[self.index[role]]!r}. Choose one by its position, "
                    f"such as --columns {role}={self.index[role] + 1}."
                )


def layout_of(header: Sequence[str], chosen: Mapping[str, int | None] | None = None) -> Layout:
    """What can be recognised in a row, beside the `chosen` positions. It is a header if none is `missing`."""
    chosen = chosen or {}
    index = {role: position for role, position in chosen.items() if position is not None}
    names = [cell.strip() for cell in header]
    while len(names) > max(index.values(), default=-1) + 1 and not names[-1]:
        names.pop()
    found = _candidates(names, index)
    for role in ("time", "date", *found):
        if role in found and role not in index and role not in chosen:
            # UTC is best, but a date must be on the same clock as its time.
            partners = [clock_of(names[index[other]]) for other in ("time", "date") if other in index]
            clocks = (*partners, *_CLOCKS)
            index[role] = min(
                (clocks.index(clock_of(names[n])) if role in TIME_ROLES else 0, rank, n)
                for rank, n in found[role]
            )[2]
    index.pop("scale", None)
    scales = () if "magnitude" in index else tuple(n for _, n in sorted(found.get("scale", ())))
    if scales:
        index["magnitude"] = scales[0]
    return Layout(tuple(names), tuple(names), index, scales, frozenset(chosen))


def _candidates(names: Sequence[str], chosen: Mapping[str, int]) -> dict[str, list[tuple[int, int]]]:
    """For each role, the rank and position of the columns that could have it."""
    found: dict[str, list[tuple[int, int]]] = {}
    taken = set(chosen.values())
    for position, name in enumerate(names):
        if position not in taken and (known := meaning(name)):
            role = "minute" if words(name) == ["mm"] and "month" in found else known.role
            found.setdefault(role, []).append((known.rank, position))
    timeless = not found.keys() & {"time", "date", "year"} and not chosen.keys() & {"time", "year"}
    for position, name in enumerate(names):
        loose = None if position in taken or meaning(name) else loose_role(name)
        if loose and (timeless or is_utc_time(name)):
            found.setdefault(loose, []).append((100, position))
    return found
