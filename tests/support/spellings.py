"""Random catalogues, written in random combinations of the spellings that the readers support."""

import gzip
import json
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from xml.sax.saxutils import escape
from zoneinfo import ZoneInfo

from app.seismicity.event import Event

# The code page, then date, time, latitude, longitude, depth, magnitude and type, then words for two types.
LANGUAGES = (
    ("cp1252", "Date Time Latitude Longitude Depth Magnitude Type", "earthquake", "quarry blast"),
    ("cp1252", "DATE OT lat long dep ML etype", "ke", "qb"),
    ("cp1252", "Fecha Hora Latitud Longitud Profundidad Magnitud Tipo", "sismo", "explosión"),
    ("cp1252", "Datum Zeit Breite Länge Tiefe Magnitude Typ", "Erdbeben", "Sprengung"),
    ("cp1254", "Tarih Zaman Enlem Boylam Derinlik Büyüklük Tip", "Deprem", "Patlatma"),
    ("cp1251", "Дата Время Широта Долгота Глубина Магнитуда Тип", "землетрясение", "взрыв"),
    ("cp932", "発生日 時刻 緯度 経度 深さ Ｍ 種別", "地震", "発破"),
    ("gb18030", "日期 时间 纬度 经度 深度 震级 类型", "天然地震", "爆破"),
)
ZONES = {"UTC": "Etc/UTC", "WIB": "Asia/Jakarta", "local": "Asia/Kathmandu", "Beijing Time": "Etc/GMT-8"}
DATES = {
    **dict.fromkeys(("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d-%b-%Y", "%Y %b %d")),
    "%d.%m.%Y": "day-first",
    "%m/%d/%Y": "month-first",
}


def catalogue(random):
    """One to six events. A blast has the kind `blast`."""
    start = datetime(1970, 1, 1, tzinfo=UTC)
    return [
        Event(
            start + timedelta(milliseconds=10 * random.randrange(10**10, 17 * 10**10)),
            random.randint(-9000, 9000) / 100,
            random.randint(-17999, 17999) / 100,
            random.choice([random.randint(20, 400), random.randint(20, 7000)]) / 10,
            random.choice([None, *[random.randint(10, 59) / 10] * 9]),
            f"x{n}",
            kind=random.choice(["earthquake", "earthquake", "blast"]),
        )
        for n in range(random.randint(1, 6))
    ]


def spelled(random, events):
    """The bytes of a file, and the options that settle all that it can leave open."""
    text, code_page, options = random.choice([_table] * 6 + [_quakeml, _geojson])(random, events)
    encoding = random.choice([code_page, "utf-8", "utf-8-sig", "utf-16"])
    content = text.replace("\n", random.choice(["\n", "\r\n"])).encode(encoding)
    return gzip.compress(content, mtime=0) if random.random() < 0.1 else content, options


def _table(random, events):
    code_page, names, quake, blast = random.choice(LANGUAGES)
    date, time, north, east, depth, size, kind = names.split()
    separator, label, day = random.choice(",;\t| "), random.choice([*ZONES]), random.choice([*DATES])
    clock = random.choice(["%H:%M:%S.%f", "%H %M %S.%f"] + ["%I:%M:%S.%f %p"] * (separator != " "))
    mark, hemispheres = random.choice(".," if separator in ";\t" else "."), random.random() < 0.3
    unit = random.choice(["", " (km)", " (m)", *[None] * (len({e.depth_km for e in events}) > 1)])
    in_metres, none = unit in (" (m)", None), random.choice(["NaN", "-", "n/a", "-9.9"])
    local = [replace(event, time=event.time.astimezone(ZoneInfo(ZONES[label]))) for event in events]

    def number(value, sides=""):
        text = f"{abs(value)}{sides[value < 0]}" if sides and hemispheres else str(value)
        return text.replace(".", mark)

    columns = [
        (date, [f"{e.time:{day}}" for e in local]),
        (f"{time} ({label})", [f"{e.time:{clock}}" for e in local]),
        (north, [number(e.latitude, "NS") for e in events]),
        (east, [number(e.longitude, "EW") for e in events]),
        (
            depth + (unit or ""),
            [number(round(e.depth_km * 1000) if in_metres else e.depth_km) for e in events],
        ),
        (size, [none if e.magnitude is None else number(e.magnitude) for e in events]),
        (kind, [(blast if e.kind == "blast" else quake).replace(" ", "_") for e in events]),
        ("id", [e.id for e in events]),
    ]
    random.shuffle(columns)
    rows = [[name for name, _ in columns], *zip(*(cells for _, cells in columns), strict=True)]
    title = random.choice(["", "Earthquakes\n\n", "# A list\n"])
    options = {"date_order": DATES[day], "utc_offset": ZONES[label], "depth_unit": "m" if in_metres else "km"}
    return title + "".join(separator.join(row) + "\n" for row in rows), code_page, options


def _quakeml(random, events):
    def quantities(**values):
        known = ((name, value) for name, value in values.items() if value is not None)
        return "".join(f"<{name}><value>{value}</value></{name}>" for name, value in known)

    name = random.choice(["smi:a.b/event/{}", "quakeml:a.b/query?eventid={}&format=xml"])
    body = "".join(
        f'<event publicID="{escape(name.format(e.id))}"><type>{e.kind}</type><origin>'
        f"{quantities(time=e.time.isoformat(), latitude=e.latitude, longitude=e.longitude)}"
        f"{quantities(depth=round(e.depth_km * 1000))}</origin>"
        f"<magnitude>{quantities(mag=e.magnitude)}</magnitude></event>\n"
        for e in events
    )
    return f"<quakeml><eventParameters>\n{body}</eventParameters></quakeml>", "ascii", {}


def _geojson(random, events):
    spell = random.choice([datetime.isoformat, lambda time: round(time.timestamp() * 1000)])
    features = [
        {
            "id": e.id,
            "properties": {"time": spell(e.time), "mag": e.magnitude, "type": e.kind},
            "geometry": {"coordinates": [e.longitude, e.latitude, e.depth_km]},
        }
        for e in events
    ]
    return json.dumps({"metadata": {"api": "2.7.0"}, "features": features}, indent=1), "ascii", {}
