"""Reading QuakeML, beside ObsPy. The events are simulated, and laid out as ComCat lays them out."""

import math
import tempfile
from datetime import UTC
from pathlib import Path

from app.seismicity.synthetic import START_DAYS, simulate
from app.seismicity.times import from_days, iso
from app.sources.files import read_file
from benchmarks.harness import Result, speedup, timed

EVENTS = 20_000

_OPENING = """<?xml version="1.0" encoding="UTF-8"?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:catalog="http://anss.org/xmlns/catalog/0.1" \
xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
<eventParameters publicID="quakeml:example.org/query">
"""
_CREATED = "<creationInfo><agencyID>XX</agencyID><creationTime>{time}</creationTime></creationInfo>"
_SOURCE = 'catalog:datasource="xx" catalog:eventsource="xx" catalog:eventid="{id}"'
_EVENT = f"""<event {_SOURCE} publicID="quakeml:example.org/query?eventid=xx{{id}}&amp;format=quakeml">\
<description><type>earthquake name</type><text>Simulated event {{id}}</text></description>\
<origin {_SOURCE} publicID="quakeml:example.org/origin/{{id}}"><time><value>{{time}}</value></time>\
<longitude><value>{{longitude}}</value></longitude><latitude><value>{{latitude}}</value></latitude>\
<depth><value>{{depth_m:.0f}}</value><uncertainty>900</uncertainty></depth>\
<originUncertainty><horizontalUncertainty>400</horizontalUncertainty>\
<preferredDescription>horizontal uncertainty</preferredDescription></originUncertainty>\
<quality><usedStationCount>41</usedStationCount><standardError>0.2</standardError>\
<azimuthalGap>55</azimuthalGap></quality><evaluationMode>manual</evaluationMode>{_CREATED}</origin>\
<magnitude {_SOURCE} publicID="quakeml:example.org/magnitude/{{id}}"><mag><value>{{magnitude}}</value></mag>\
<type>ml</type><originID>quakeml:example.org/origin/{{id}}</originID><evaluationMode>manual</evaluationMode>\
{_CREATED}</magnitude><preferredOriginID>quakeml:example.org/origin/{{id}}</preferredOriginID>\
<preferredMagnitudeID>quakeml:example.org/magnitude/{{id}}</preferredMagnitudeID>\
<type>earthquake</type>{_CREATED}</event>
"""


def write_document(path: Path, count: int) -> None:
    catalog = simulate(START_DAYS, START_DAYS + 365 + 1.5 * count)[:count]
    with path.open("w", encoding="utf-8") as file:
        file.write(_OPENING)
        for days, latitude, longitude, depth_km, magnitude, name in zip(*catalog.columns, strict=True):
            place = {"latitude": latitude, "longitude": longitude, "depth_m": depth_km * 1000}
            file.write(_EVENT.format(id=name, time=iso(from_days(days)), magnitude=magnitude, **place))
        file.write("</eventParameters></q:quakeml>\n")


def run(count: int = EVENTS) -> list[Result]:
    from obspy import read_events

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "events.xml"
        write_document(path, count)
        ours_s, ours = timed(lambda: read_file(path).events, repeats=2)
        theirs_s, theirs = timed(lambda: read_events(str(path), format="QUAKEML"))
        megabytes = path.stat().st_size / 1e6
    if not len(ours) == len(theirs) == count:
        raise AssertionError(f"{len(ours)} events here and {len(theirs)} in ObsPy, of {count}")
    for event, peer in zip(ours, theirs, strict=True):
        origin = peer.preferred_origin()
        time = origin.time.datetime.replace(tzinfo=UTC)
        stated = (time, origin.latitude, origin.longitude, peer.preferred_magnitude().mag, peer.event_type)
        same_depth = math.isclose(event.depth_km * 1000, origin.depth)
        if (
            event.time,
            event.latitude,
            event.longitude,
            event.magnitude,
            event.kind,
        ) != stated or not same_depth:
            raise AssertionError(f"ObsPy reads {event.id} differently")
    return [
        speedup(f"Read {count:,} QuakeML events", "ObsPy", ours_s, theirs_s, 15, f"{megabytes:.0f} MB file")
    ]
