"""What each agency answers to a query. The server around it is `event_service.FakeEventService`."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from http import HTTPStatus

import orjson

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_PARAMETERS = {
    *(side + name for side in ("min", "max") for name in ("latitude", "longitude", "depth", "magnitude")),
    *("format", "starttime", "endtime", "updatedafter", "orderby", "limit", "offset", "eventid", "eventtype"),
    *("includedeleted", "nodata"),
}
_COLUMNS = (
    "EventID|Time|Latitude|Longitude|Depth/km|Author|Catalog|Contributor|ContributorID|MagType|Magnitude"
    "|MagAuthor|EventLocationName"
)
_CODES = {
    "emsc": {"earthquake": "ke", "quarry blast": "km"},
    "scedc": {"earthquake": "eq", "quarry blast": "qb"},
}


@dataclass(frozen=True)
class Record:
    id: str
    time: datetime
    latitude: float
    longitude: float
    magnitude: float | None
    depth_km: float | None
    kind: str | None
    aliases: tuple[str, ...]
    updated: datetime
    deleted: bool = False
    keeps_id: bool = True
    silent: bool = False

    @property
    def ids(self):
        return (self.id, *self.aliases)


@dataclass(frozen=True)
class Agency:
    name: str
    formats: tuple[str, ...] = ("text",)
    refuses: tuple[str, ...] = ("includedeleted",)
    over_cap: int | None = 413
    """The status when too many events match; None cuts the reply in silence."""
    exclusive: bool = False
    first_offset: int = 1


_NO_UPDATES = ("includedeleted", "updatedafter")
AGENCIES = {
    agency.name: agency
    for agency in (
        Agency("usgs", ("geojson", "text"), refuses=(), over_cap=400),
        Agency("emsc", ("json", "text")),
        Agency("geonet", refuses=("includedeleted", "limit", "offset"), exclusive=True),
        Agency("ingv", ("geojson", "text"), first_offset=0),
        Agency("scedc", refuses=_NO_UPDATES),
        Agency("ncedc", refuses=_NO_UPDATES, over_cap=None),
        Agency("isc", refuses=_NO_UPDATES, over_cap=None),
        Agency("standard", refuses=_NO_UPDATES),
    )
}


def as_time(time):
    time = datetime.fromisoformat(time) if isinstance(time, str) else time
    return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)


def error(agency, status, detail):
    reason = next((known.phrase for known in HTTPStatus if known == status), "Error")
    text = f"Error {status}: {reason}\n\n{detail}\n\nRequest:\n/fdsnws/event/1/query\n"
    return status, orjson.dumps({"detail": text}) if agency.name == "emsc" else text.encode()


def answer(agency, cap, path, query, records, short=False):
    """The status and body."""
    if path != "/fdsnws/event/1/query":
        return error(agency, 404, "No such method.")
    if unknown := (query.keys() - _PARAMETERS) | (query.keys() & set(agency.refuses)):
        return error(agency, 400, f"Unknown parameter {min(unknown)}.")
    if query.get("format") not in agency.formats:
        return error(agency, 400, "Unknown format requested.")
    if "includedeleted" in query and query["format"] != "geojson":
        return error(agency, 400, "includedeleted needs GeoJSON.")
    if "eventid" in query:
        return _lookup(agency, query, records)
    try:
        found = _search(agency, query, records)
        if "limit" in query:
            skip = int(query.get("offset", agency.first_offset)) - agency.first_offset
            if skip < 0 or not 0 < int(query["limit"]) <= cap:
                raise ValueError("limit or offset is out of range")
            found = found[skip : skip + int(query["limit"])]
    except ValueError as problem:
        return error(agency, 400, f"Bad value: {problem}.")
    if len(found) > cap and agency.over_cap:
        return error(agency, agency.over_cap, f"{len(found)} matching events exceeds search limit of {cap}.")
    found = found[:cap]
    if not found and agency.name != "usgs":
        return 204, b""
    return 200, _body(agency, query, found[: len(found) // 2] if short else found, len(found))


def _lookup(agency, query, records):
    record = next((record for record in records if query["eventid"] in record.ids), None)
    if agency.name != "usgs":
        return (200, _body(agency, query, [record], 1)) if record and not record.deleted else (204, b"")
    if record is None:
        return error(agency, 404, "No such event.")
    if record.deleted and query.get("includedeleted", "false") == "false":
        return error(agency, 409, "This event was deleted.")
    return 200, orjson.dumps(_comcat(record)) if query["format"] == "geojson" else _text(agency, [record])


def _search(agency, query, records):
    def context(name, default):
        return as_time(query[name]).replace(microsecond=0) if name in query else default

    never = datetime.min.replace(tzinfo=UTC)
    start = context("starttime", datetime.now(UTC) - timedelta(days=30))
    end, since = context("endtime", datetime.max.replace(tzinfo=UTC)), context("updatedafter", never)
    south, north = float(query.get("minlatitude", -90)), float(query.get("maxlatitude", 90))
    west, width = _longitudes(agency, query)
    states = {"true": (False, True), "only": (True,)}.get(query.get("includedeleted"), (False,))
    found = [
        r
        for r in records
        if start <= r.time <= end
        and r.updated >= since
        and r.deleted in states
        and not r.silent
        and south <= r.latitude <= north
        and (r.longitude - west + 1e-9) % 360 <= width + 2e-9
    ]
    for name, field in (("magnitude", "magnitude"), ("depth", "depth_km")):
        if "min" + name in query or "max" + name in query:
            low, high = float(query.get("min" + name, "-inf")), float(query.get("max" + name, "inf"))
            edges = () if agency.exclusive else (low, high)
            found = [
                r for r in found if (x := getattr(r, field)) is not None and (low < x < high or x in edges)
            ]
    if "eventtype" in query:
        found = [r for r in found if r.kind in query["eventtype"].split(",") and not r.deleted]
    order = query.get("orderby", "time")
    key = (lambda r: r.time) if order.startswith("time") else (lambda r: r.magnitude or 0)
    return sorted(found, key=key, reverse=not order.endswith("-asc"))


def _longitudes(agency, query):
    west, east = float(query.get("minlongitude", -180)), float(query.get("maxlongitude", 180))
    if max(abs(west), abs(east)) > (360 if agency.name == "usgs" else 180):
        raise ValueError("longitude is out of range")
    if agency.name == "geonet" and west > east:
        east += 360
    if not 0 <= east - west <= 360:
        raise ValueError("minlongitude must be less than maxlongitude")
    return west, east - west


def _body(agency, query, records, count):
    if query["format"] == "text":
        return _text(agency, records)
    feature = {"usgs": _comcat, "emsc": _emsc, "ingv": _ingv}[agency.name]
    metadata = {"usgs": {"status": 200, "api": "2.7.0", "count": count}, "emsc": {"count": count}}
    head = {"metadata": metadata[agency.name]} if agency.name in metadata else {}
    opening = orjson.dumps({"type": "FeatureCollection", **head, "features": []})[:-2]
    return opening + b",\n".join(orjson.dumps(feature(record)) for record in records) + b"]}"


def _feature(record, third, properties, **more):
    geometry = {"type": "Point", "coordinates": [record.longitude, record.latitude, third]}
    return {
        "type": "Feature",
        "properties": {"mag": record.magnitude, **properties},
        "geometry": geometry,
        **more,
    }


def _comcat(record):
    properties = {
        "time": (record.time - _EPOCH) // timedelta(milliseconds=1),
        "updated": (record.updated - _EPOCH) // timedelta(milliseconds=1),
        "status": "deleted" if record.deleted else "reviewed",
        "ids": f",{','.join(record.ids)}," if record.keeps_id else None,
        "type": record.kind or "earthquake",
    }
    return _feature(record, record.depth_km, properties, id=record.id if record.keeps_id else "")


def _emsc(record):
    properties = {
        "time": _iso(record.time) + "Z",
        "lastupdate": _iso(record.updated) + "Z",
        "depth": record.depth_km,
        "evtype": _CODES["emsc"].get(record.kind, record.kind),
        "unid": record.id,
    }
    return _feature(record, record.depth_km and -record.depth_km, properties, id=record.id)


def _ingv(record):
    properties = {"eventId": record.id, "time": _iso(record.time), "type": record.kind}
    return _feature(record, record.depth_km, properties)


def _iso(time):
    return time.replace(tzinfo=None).isoformat(timespec="microseconds")


def _text(agency, records):
    typed = agency.name not in ("usgs", "emsc", "scedc")
    header = _COLUMNS + ("|EventType" if typed else "")
    if agency.name == "scedc":
        header = header.replace("Longitude", "Longtitude").replace("Contributor|ContributorID", "ET|GT")
    if agency.name == "ingv":
        header = header.replace("km", "Km")
    if agency.name in ("emsc", "geonet", "scedc", "ncedc"):
        header = header.replace("|", " | ")
    lines = ["#" + header]
    for r in records:
        time, contributor = _iso(r.time), "XX"
        if agency.name == "geonet":
            time = time[:19]
        if agency.name == "scedc":
            time = time.replace("-", "/").replace("T", " ")[:-2]
            contributor = _CODES["scedc"].get(r.kind, r.kind)
        cells = [r.id, time, r.latitude, r.longitude, r.depth_km, "XX", "XX", contributor, "", "ml"]
        magnitude = r.magnitude and round(r.magnitude + 1e-9, 1) if agency.name == "geonet" else r.magnitude
        cells += [magnitude, "XX", "Near a town, far away", *([r.kind] if typed else [])]
        bar = " | " if agency.name == "scedc" else "|"
        lines.append(bar.join("" if cell is None else str(cell) for cell in cells))
    return ("\n".join(lines) + "\n").encode()
