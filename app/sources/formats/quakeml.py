"""QuakeML 1.0 to 1.2, streamed: memory holds one event's few wanted values, never a tree."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers import expat

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.sources.formats import resource_ids
from app.sources.formats.conventions import zone_of
from app.sources.formats.dates import iso_time, stated_update
from app.sources.formats.reading import NO_OPTIONS, Reading, ReadOptions
from app.sources.formats.values import BadValue, kind_of, make_event, number, shown

MAX_NESTING = 64
MAX_TAG_BYTES = 16 * 2**20


@dataclass(frozen=True, slots=True)
class _Node:
    """An element that matters, and what to do on meeting it."""

    children: dict[str, "_Node"] = field(default_factory=dict)
    opens: str = ""
    """The kind of record that starts here."""
    value: str = ""
    """The name under which its text is kept."""


def _quantities(*names: str) -> dict[str, _Node]:
    return {name: _Node({"value": _Node(value=name)}) for name in names}


_EVENT = _Node(
    {
        "origin": _Node(_quantities("time", "latitude", "longitude", "depth"), opens="origin"),
        "magnitude": _Node(_quantities("mag"), opens="magnitude"),
        "preferredOriginID": _Node(value="origin"),
        "preferredMagnitudeID": _Node(value="magnitude"),
        "type": _Node(value="type"),
        "creationInfo": _Node(
            {"creationTime": _Node(value="created"), "modificationTime": _Node(value="modified")}
        ),
    },
    opens="event",
)
_DOCUMENT = _Node({"quakeml": _Node({"eventParameters": _Node({"event": _EVENT})})})
_IGNORED = _Node()

_Record = dict[str, str]


def read(chunks: Iterable[str], options: ReadOptions = NO_OPTIONS) -> Reading:
    parser = expat.ParserCreate("utf-8")
    collector = _Collector(parser, options)
    fed = 0
    try:
        for chunk in chunks:
            data = (chunk if fed else chunk.lstrip("\ufeff \t\r\n")).encode(errors="replace")
            parser.Parse(data, False)
            fed += len(data)
            if fed - parser.CurrentByteIndex > MAX_TAG_BYTES:
                raise InvalidInput(f"The XML has a tag or comment of more than {MAX_TAG_BYTES // 2**20} MB.")
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InvalidInput(f"The XML is damaged at line {error.lineno}: {reason}.") from None
    try:
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise InvalidInput(f"The XML is cut short: it ends unfinished on line {error.lineno}.") from None
    reading = collector.reading
    reading.events = resource_ids.kept_apart(reading.events, collector.identifiers)
    return reading


class _Collector:
    """Namespaces are ignored, because agencies put the same elements in different ones."""

    def __init__(self, parser: expat.XMLParserType, options: ReadOptions) -> None:
        self.identifiers: list[str] = []
        self._zone, self._depth_units_per_km = zone_of(options), 1 if options.depth_unit == "km" else 1000
        self.reading = Reading("QuakeML")
        self._parser = parser
        self._path = [_DOCUMENT]
        self._text: list[str] = []
        self._line = 0
        self._prefix = ""
        self._event: _Record = {}
        self._record: _Record = {}
        self._parts: dict[str, list[_Record]] = {}
        parser.buffer_text = True
        parser.StartElementHandler = self._start_root
        parser.EndElementHandler = self._end
        parser.StartDoctypeDeclHandler = self._doctype

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        if has_declarations or system:
            raise InvalidInput("The XML has a DOCTYPE that can declare entities, which are not allowed.")

    def _start_root(self, name: str, attributes: _Record) -> None:
        if name.rpartition(":")[2] != "quakeml":
            raise InvalidInput(f"The XML is not QuakeML: its outermost element is {shown(name)}.")
        self._parser.StartElementHandler = self._start
        self._start(name, attributes)

    def _start(self, name: str, attributes: _Record) -> None:
        path = self._path
        children = path[-1].children
        node = children.get(name)
        if node is None and children and ":" in name:
            node = self._prefixed(name, children)
        if node is None:
            path.append(_IGNORED)
            if len(path) > MAX_NESTING:
                raise InvalidInput(f"The XML is nested more than {MAX_NESTING} levels deep.")
            return
        path.append(node)
        if node.value:
            self._parser.CharacterDataHandler = self._text.append
        elif node.opens == "event":
            self._line = self._parser.CurrentLineNumber
            event_id, identifier = resource_ids.ids_of(attributes)
            self._event = self._record = {"id": event_id, "identifier": identifier}
            self._parts = {"origin": [], "magnitude": []}
            self._prefix = name[: -len("event")]
        elif node.opens:
            self._record = {"id": attributes.get("publicID", "").strip()}
            self._parts[node.opens].append(self._record)

    def _prefixed(self, name: str, children: dict[str, _Node]) -> _Node | None:
        """Inside an event, an element with another prefix than the event's is an agency's extension."""
        prefix, _, local = name.rpartition(":")
        return children.get(local) if len(self._path) <= 3 or prefix + ":" == self._prefix else None

    def _end(self, name: str) -> None:
        node = self._path.pop()
        if node.value:
            self._parser.CharacterDataHandler = None
            self._record[node.value] = "".join(self._text).strip()
            self._text.clear()
        elif node.opens == "event":
            try:
                self.reading.events.append(self._finish())
                self.identifiers.append(self._event["identifier"])
            except BadValue as error:
                self.reading.skip(self._line, error, self._time, self._magnitude, self._event["id"])
        elif node.opens:
            self._record = self._event

    def _finish(self) -> Event:
        event, origin = self._event, self._preferred("origin")
        depth = number(origin.get("depth"), "depth")
        return make_event(
            self._time(),
            number(origin.get("latitude"), "latitude"),
            number(origin.get("longitude"), "longitude"),
            None if depth is None else round(depth / self._depth_units_per_km, 9),
            self._magnitude(),
            event["id"],
            kind_of(event.get("type", "")),
            stated_update(event.get("modified") or event.get("created", "")),
            aliases=resource_ids.aliases_of(event["id"], event["identifier"]),
        )

    def _time(self) -> datetime | None:
        text = self._preferred("origin").get("time")
        return iso_time(text, self._zone) if text else None

    def _magnitude(self) -> float | None:
        return number(self._preferred("magnitude").get("mag"), "magnitude")

    def _preferred(self, part: str) -> _Record:
        """The one that is marked, or else the first."""
        records, wanted = self._parts[part], self._event.get(part)
        return next((r for r in records if r["id"] == wanted), records[0] if records else {})
