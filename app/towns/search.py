"""Find towns by name."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.seismicity.arrays import Bools, Floats, Ints
from app.seismicity.region import Region
from app.towns.gazetteer import Town, gazetteer
from app.towns.spelling import fold

# A match counts as a town of this share of the population, where it is not the start of the town's own name.
_ALIAS_WEIGHT, _LATER_WORD_WEIGHT = 0.03, 0.1
_MAX_QUALIFIER_WORDS = 4
_ALSO_CALLED = {"GB": "uk", "US": "united states of america", "TR": "turkiye", "NZ": "aotearoa"}


@dataclass(frozen=True)
class Match:
    town: Town
    whole: bool
    """The text is the whole of one of the town's names."""
    weight: float
    """The population, less for a match on another name or a later word."""


def search(text: str, region: Region | None = None, limit: int = 10) -> list[Match]:
    """The towns with a name, or a word of it, that starts with `text`; whole names first, then by size.

    Case, accents and punctuation do not matter. A state or country may follow the name, as in "Paris, Texas"
    or "Paris TX". With `region`, only the towns in it or in its margin are found.
    """
    towns, matches = gazetteer(), dict[int, Match]()
    for name, qualifiers in _readings(text):
        rows, whole, weight = _named(name)
        wanted = np.flatnonzero(_lie_in(rows, qualifiers))
        if region is not None:
            wanted = wanted[region.surrounds(towns.latitude[rows[wanted]], towns.longitude[rows[wanted]])]
        for n in wanted[np.lexsort((-weight[wanted], ~whole[wanted]))]:
            if len(matches) == limit:
                break
            matches.setdefault(rows[n], Match(towns.town(rows[n]), bool(whole[n]), float(weight[n])))
        if matches:
            break
    return list(matches.values())


def _readings(text: str) -> list[tuple[str, list[str]]]:
    """The ways to split `text` into a name and where it lies, the likeliest first."""
    parts = [part for part in map(fold, " ".join(text.split()).split(",")) if part]
    if not parts:
        return []
    words = parts[0].split()
    cuts = range(len(words) - 1, max(len(words) - 1 - _MAX_QUALIFIER_WORDS, 0), -1)
    return [
        (parts[0], parts[1:]),
        (" ".join(parts), []),
        ("".join(words), parts[1:]),
        *((" ".join(words[:cut]), [" ".join(words[cut:]), *parts[1:]]) for cut in cuts),
    ]


def _named(name: str) -> tuple[Ints, Bools, Floats]:
    """For each name that matches: its town's row, whether all of it matches, and the match's weight."""
    text, starts, rows = _index()
    towns = gazetteer()
    pattern = f"{re.escape(name)}(?<=[\n ]{re.escape(name)})"  # the literal comes first, which is far quicker
    found = np.array([match.start() for match in re.finditer(pattern, text)], dtype=np.int64)
    line = starts.searchsorted(found, "right") - 1
    at_start = found == starts[line]
    whole = at_start & (starts[line + 1] - found == len(name) + 1)
    own = line < len(towns.names)
    weight = (towns.population[rows[line]] + 1) * np.where(
        own, np.where(at_start, 1, _LATER_WORD_WEIGHT), _ALIAS_WEIGHT
    )
    kept = own | at_start
    return rows[line[kept]], whole[kept], weight[kept]


def _lie_in(rows: Ints, qualifiers: list[str]) -> Bools:
    """A qualifier is a code of the state or country or, failing that, the start of a word of its name."""
    division, fitting = gazetteer().division[rows], np.ones(len(rows), dtype=bool)
    for qualifier in qualifiers:
        by_code = np.array([qualifier in codes for codes, _ in _divisions()])[division]
        by_name = np.array([f" {qualifier}" in names for _, names in _divisions()])[division]
        fitting &= by_code if by_code.any() else by_name
    return fitting


@cache
def _divisions() -> list[tuple[set[str], str]]:
    """The folded codes and names of each division."""
    return [
        (
            {each.state_code.lower(), each.country_code.lower(), each.country_code_3.lower()},
            " " + fold(f"{each.state} {each.country} {_ALSO_CALLED.get(each.country_code, '')}"),
        )
        for each in gazetteer().divisions
    ]


@cache
def _index() -> tuple[str, Ints, Ints]:
    """Every folded name on a line of one text; where each line starts; and the row of its town."""
    towns = gazetteer()
    text = "\n".join(("", fold("\n".join(towns.names)), towns.aliases, ""))
    starts = np.flatnonzero(np.frombuffer(text.encode("utf-32-le"), dtype="<u4") == ord("\n")) + 1
    return text, starts, np.concatenate((np.arange(len(towns.names)), towns.alias_rows))
