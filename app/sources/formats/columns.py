"""Finding the columns of a catalogue by the names in its header."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from app.errors import InvalidInput

# For each role, the names in order of preference: lower case, without spaces, punctuation or units.
_NAMES = {
    "time": "time origintime datetime origindatetime timestring eventtime timestamp dateandtime "
    "ot hhmmss hhmmssss timeofday zeit uhrzeit heure hora ora tempoorigine",
    "date": "date origindate eventdate yyyymmdd datum fecha data",
    "year": "year yr yyyy yy decimalyear decyear",
    "month": "month mon mo mm",
    "day": "day dy dd da",
    "hour": "hour hr hh ho",
    "minute": "minute min mi mn",
    "second": "second seconds sec ss se",
    "latitude": "latitude lat latitud latitudine breite breitengrad",
    "longitude": "longitude lon long lng longtitude longitud longitudine lange langengrad",
    "depth": "depth dep focaldepth tiefe profondeur profundidad profundidade profondita",
    "magnitude": "mag magnitude preferredmagnitude prefmag magnitud magnitudo m",
    "id": "eventid evid publicid id unid",
    "aliases": "ids",
    "kind": "eventtype evtype etype type et",
    "updated": "updated modificationtime lastupdate",
    "status": "status evaluationstatus",
}
_ROLES = {name: (role, rank) for role, names in _NAMES.items() for rank, name in enumerate(names.split())}
_SCALES = ("mw", "momentmagnitude", "ms", "ml", "localmagnitude", "mb", "md", "mj", "mjma")
_UTC = {"utc", "gmt", "ut", "z"}
_LOCAL = {"local", "jst", "kst", "pst", "pdt", "est", "edt", "cst", "cet", "cest", "ist", "nzst", "nzdt"}
_METRES = {"m", "meters", "metres"}
_UNITS = {"km", "deg", "degrees", "dd", "n", "s", "e", "w", "in", "ms", "value"} | _UTC | _LOCAL | _METRES
_ESSENTIALS = ("time", "latitude", "longitude", "magnitude")


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]
    """The header without empty cells at its end."""
    index: dict[str, int]
    scales: tuple[int, ...] = ()
    """With no plain magnitude column: the columns of named scales, best first."""
    depth_in_metres: bool = False
    south_positive: bool = False
    west_positive: bool = False
    local_time_column: str = ""

    @property
    def missing(self) -> list[str]:
        found = set(self.index)
        if "date" in found or ("year" in found and ("month" in found) == ("day" in found)):
            found.add("time")
        return [role for role in _ESSENTIALS if role not in found]

    @property
    def is_plain(self) -> bool:
        """Whether each number means what it says, without conversion or choice."""
        return not (self.depth_in_metres or self.south_positive or self.west_positive or self.scales[1:])

    def with_units(self, cells: Sequence[str]) -> "Layout":
        """Take account of a row of units under the header."""
        units = {role: set(_words(cells[n])) for role, n in self.index.items() if n < len(cells)}
        local = any(_is_local(cells[self.index[role]]) for role in ("time", "date") if role in units)
        return replace(
            self,
            depth_in_metres=self.depth_in_metres or bool(units.get("depth", set()) & _METRES),
            south_positive=self.south_positive or units.get("latitude", set()) & {"n", "s"} == {"s"},
            west_positive=self.west_positive or units.get("longitude", set()) & {"e", "w"} == {"w"},
            local_time_column=self.local_time_column or (self._time_column if local else ""),
        )

    @property
    def _time_column(self) -> str:
        return self.names[self.index["time" if "time" in self.index else "date"]]

    def check_repeats(self) -> None:
        spelled = [_words(name) for name in self.names]
        for role in _ESSENTIALS:
            if role in self.index and spelled.count(spelled[self.index[role]]) > 1:
                raise InvalidInput(f"Two columns are named {self.names[self.index[role]]!r}. Remove one.")


def layout_of(header: Sequence[str]) -> Layout:
    """What can be recognised in a row. It is a header if nothing is `missing`."""
    names = [cell.strip() for cell in header]
    while names and not names[-1]:
        names.pop()
    best: dict[str, tuple[bool, int, int]] = {}
    scales = []
    for position, name in enumerate(names):
        if len(name) > 80:
            continue
        for key in _keys(name):
            if key in _SCALES:
                scales.append((_SCALES.index(key), position))
            elif key in _ROLES:
                role, rank = ("minute", 9) if key == "mm" and "month" in best else _ROLES[key]
                choice = (_is_local(name), rank, position)
                best[role] = min(choice, best.get(role, choice))
            else:
                continue
            break
    index = {role: position for role, (_, _, position) in best.items()}
    by_scale = () if "magnitude" in index else tuple(position for _, position in sorted(scales))
    if by_scale:
        index["magnitude"] = by_scale[0]
    return Layout(tuple(names), index, by_scale).with_units(names)


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.findall(r"[a-z0-9]+", plain.lower())


@lru_cache(maxsize=1024)
def _keys(name: str) -> list[str]:
    """The name as it stands, then without what is in brackets, then without units."""
    bare = _words(re.sub(r"[(\[].*[)\]]|(?i:(?<=UTC)|(?<=GMT)) ?[+-][\d:]+", "", name))
    bare = [word for word in bare if word not in ("properties", "epicenter", "epicentre")]
    keys = ["".join(_words(name)), "".join(bare), "".join(word for word in bare if word not in _UNITS)]
    return [*keys, re.sub(r"(km|utc|deg)$", "", keys[1])]


def _is_local(name: str) -> bool:
    return bool(set(_words(name)) & _LOCAL or re.search(r"(?i:UTC|GMT) ?[+-]0*[1-9]", name))
