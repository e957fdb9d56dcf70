"""Rows that end in any number of magnitudes, each after its author and scale, as the ISC writes them."""

from collections.abc import Iterable, Iterator

from app.sources.formats.columns import Layout
from app.sources.formats.header import Row
from app.sources.formats.names import words

_PREFERRED = ("mw", "ms", "ml", "mb")
NOTE = "Of a row's several magnitudes, the first Mw was taken, or else the first Ms, ML or mb, in that order."


def applies(layout: Layout) -> bool:
    last_names = [words(name) for name in layout.names[-3:-1]]
    return layout.index["magnitude"] == len(layout.names) - 1 and last_names == [["author"], ["type"]]


def with_best(rows: Iterable[Row], layout: Layout, notes: list[str]) -> Iterator[Row]:
    """Each row with one magnitude. A row that does not end in whole groups is left to be found bad."""
    start = len(layout.names) - 3
    for number, cells in rows:
        tail = cells[start:]
        if len(tail) % 3 == 1 and not tail[-1].strip():
            tail.pop()
        groups = [tail[n : n + 3] for n in range(0, len(tail), 3)]
        if len(cells) >= start and len(tail) % 3 == 0 and not any(_is_shifted(*group) for group in groups):
            if len(groups) > 1 and NOTE not in notes:
                notes.append(NOTE)
            cells[start:] = min(groups, key=_rank, default=["", "", ""])
        yield number, cells


def _rank(group: list[str]) -> tuple[bool, int]:
    scale = group[1].strip().lower()[:2]
    return not group[2].strip(), _PREFERRED.index(scale) if scale in _PREFERRED else len(_PREFERRED)


def _is_shifted(author: str, scale: str, size: str) -> bool:
    return scale.strip()[:1].isdigit() or size.strip()[:1].isalpha()
