"""The values of one row of a table, apart from its time."""

import re
import unicodedata
from datetime import datetime

from app.sources.formats.columns import Layout
from app.sources.formats.dates import stated_update
from app.sources.formats.numbers import metres, typed_number
from app.sources.formats.values import BLANKS, is_deleted, is_placeholder, kind_of

Values = tuple[
    float | None, float | None, float | None, float | None, str, str, datetime | None, bool, tuple[str, ...]
]
"""The arguments of `make_event` after the time."""

_ROUNDED_ID = re.compile(r"\d([.,]\d+)?E\+\d+", re.IGNORECASE)
_GROUPED_ID = re.compile(r"\d{1,3}([,.\s])\d{3}(\1\d{3})+")
_COMCAT_NETWORKS = (
    "AK",
    "AT",
    "CI",
    "GCMT",
    "HV",
    "ISCGEM",
    "NC",
    "NM",
    "NN",
    "OFFICIAL",
    "PR",
    "US",
    "UU",
    "UW",
)


class RowReader:
    """Rows come with one empty cell added at the end, which stands in for every absent column."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        roles = ("latitude", "longitude", "depth", "magnitude", "id", "aliases", "kind", "updated", "status")
        self._columns = [layout.index.get(role, -1) for role in roles]
        self._plain = layout.is_plain
        self.rounded_ids = 0

    def read(self, cells: list[str]) -> Values:
        north, east, depth, size, name, aliases, kind, updated, status = self._columns
        place = self._numbers(cells[north], cells[east], cells[depth], cells[size], cells)
        event_id = self._id(cells[name]) if cells[name] else ""
        others = tuple(cells[aliases].split(",")) if cells[aliases] else ()
        if event_id.isupper() and event_id.startswith(_COMCAT_NETWORKS):
            others = (*others, event_id.lower())
        revised = stated_update(cells[updated]) if cells[updated] else None
        return *place, event_id, kind_of(cells[kind]), revised, is_deleted(cells[status]), others

    def _numbers(
        self, north: str, east: str, depth: str, size: str, cells: list[str]
    ) -> tuple[float | None, float | None, float | None, float | None]:
        if self._plain and "_" not in north + east + depth + size:  # Python reads 1_0 as 10.
            try:
                return float(north), float(east), float(depth) if depth else None, float(size)
            except ValueError:
                pass
        layout = self._layout
        latitude, longitude = typed_number(north, "latitude"), typed_number(east, "longitude")
        if layout.depth_in_metres:
            depth_m = metres(depth, decimal_comma="," in north + east)
            depth_km = None if depth_m is None else round(depth_m / 1000, 9)
        else:
            depth_km = typed_number(depth, "depth")
        south = layout.south_positive or cells[layout.index.get("north", -1)].strip().upper() == "S"
        west = layout.west_positive or cells[layout.index.get("east", -1)].strip().upper() == "W"
        return (
            -abs(latitude) if south and latitude else latitude,
            -abs(longitude) if west and longitude else longitude,
            depth_km,
            self.magnitude(cells),
        )

    def magnitude(self, cells: list[str]) -> float | None:
        layout = self._layout
        sizes = (typed_number(cells[n], "magnitude") for n in layout.scales or [layout.index["magnitude"]])
        if len(layout.scales) > 1:  # Bulletins write 0 or -9.9 under a scale that was not measured.
            sizes = (size if size and not is_placeholder(size) else None for size in sizes)
        return next((size for size in sizes if size is not None), None)

    def _id(self, text: str) -> str:
        text = unicodedata.normalize("NFC", text.strip())
        if _ROUNDED_ID.fullmatch(text):
            self.rounded_ids += 1
            return ""
        if text.lower() in BLANKS:
            return ""
        if match := _GROUPED_ID.fullmatch(text):
            return text.replace(match[1], "")
        return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text
