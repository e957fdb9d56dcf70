"""An Atom feed (RFC 4287)."""

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, tostring

DISCLAIMER = "Research forecasts, not predictions or official warnings."


@dataclass(frozen=True)
class Entry:
    id: str
    title: str
    updated: str
    summary: str
    link: str


def write_feed(feed_id: str, title: str, own_link: str, entries: Sequence[Entry]) -> bytes:
    """Every text is plain text to a reader, whatever markup it holds."""
    feed = Element("feed", xmlns="http://www.w3.org/2005/Atom")
    updated = max((entry.updated for entry in entries), default="1970-01-01T00:00:00Z")
    _texts(feed, id=feed_id, title=title, subtitle=DISCLAIMER, updated=updated)
    _texts(SubElement(feed, "author"), name="Quakecast")
    SubElement(feed, "link", rel="self", href=own_link)
    for entry in entries:
        element = SubElement(feed, "entry")
        _texts(element, id=entry.id, title=entry.title, updated=entry.updated, summary=entry.summary)
        SubElement(element, "link", rel="alternate", type="application/json", href=entry.link)
    return bytes(tostring(feed, encoding="utf-8", xml_declaration=True))


def _texts(parent: Element, **texts: str) -> None:
    for tag, text in texts.items():
        SubElement(parent, tag).text = "".join(c if c.isprintable() else " " for c in text)
