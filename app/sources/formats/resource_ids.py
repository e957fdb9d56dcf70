"""Event ids from QuakeML's resource identifiers, such as `smi:nz.org.geonet/2021p000001`."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from urllib.parse import unquote

from app.seismicity.event import Event
from app.sources.formats.values import MAX_ID_LENGTH

_PARAMETER = re.compile(r"[?&;](?:eventid|evid)=([^&;]+)|/evid=([^&;/]+)", re.IGNORECASE)
_NUMBERED = re.compile(r"\d{3}|(^|/)\d+(/|$)")
_DISTINCTIVE_LENGTH = 6


def ids_of(attributes: Mapping[str, str]) -> tuple[str, str]:
    """The id that the agency gives the event in its other formats, and the identifier that it is cut from.

    Where the last part of the identifier does not tell events apart, the id is the whole of it.
    """
    local = {name.rpartition(":")[2]: value.strip() for name, value in attributes.items()}
    if local.get("eventsource") and local.get("eventid"):
        return (local["eventsource"] + local["eventid"]).lower(), ""
    public = local.get("publicID", "").rstrip("/")
    if match := _PARAMETER.search(public):
        return unquote(match[1] or match[2]), ""
    path, _, last = public.rpartition("/")
    if not path:
        return last, ""
    if len(public) > MAX_ID_LENGTH or not public.isprintable():
        digest = hashlib.sha256(public.encode(errors="replace")).hexdigest()[:16]
        public = f"{digest}/{last[-100:]}"
    tells_apart = re.search(r"\d", last) and not _NUMBERED.search(path.partition("/")[2])
    return last if tells_apart and len(last) <= MAX_ID_LENGTH else public, public


def aliases_of(name: str, whole: str) -> tuple[str, ...]:
    """An id as short as `17` may be another file's too, so the whole identifier goes with it."""
    return (whole,) if whole and len(name) < _DISTINCTIVE_LENGTH else ()


def kept_apart(events: Sequence[Event], wholes: Sequence[str]) -> list[Event]:
    """Events whose different identifiers end alike are named by the whole of them."""
    sources = defaultdict(set)
    for event, whole in zip(events, wholes, strict=True):
        sources[event.id].add(whole)
    return [
        replace(event, id=whole, aliases=()) if whole and len(sources[event.id]) > 1 else event
        for event, whole in zip(events, wholes, strict=True)
    ]
