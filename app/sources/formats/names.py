"""What the name of a column says: its role, and for a time, its zone."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from app.seismicity.event_types import folded

Clock = Literal["utc", "unstated", "civil", "local"]
"""`civil` is unstated, in a language whose lists usually keep local time."""

# For each role, the names in order of preference, without spaces, punctuation or units. English stands
# before the bar.
_NAMES = {
    "time": "time origintime datetime origindatetime timestring eventtime timestamp dateandtime epochtime "
    "unixtime epoch ot hhmmss hhmmssss timeofday | zeit uhrzeit herdzeit heure dateheure hora ora "
    "tempoorigine fechahora fechayhora datahora dataeora tijd tid czas oluszamani zaman saat waktu jam "
    "время времявочаге датаивремя χρονος χρονοςγενεσης ωρα "
    "地震の発生時刻 発生時刻 発震時刻 発生日時 日時 時刻 地震時間 發震時間 "
    "发震时刻 发震时间 時間 时间 발생시각 진원시 시각",
    "date": "date origindate eventdate yyyymmdd | datum fecha data dato olustarihi tarih tgl tanggal дата "
    "ημερομηνια 地震の発生日 発生日 年月日 日付 发震日期 日期 날짜",
    "year": "year yr yyyy yy decimalyear decyear | jahr annee ano anno yil tahun год 年 년",
    "month": "month mon mo mm | monat mois mes mese ay bulan месяц 月 월",
    "day": "day dy dd da | tag jour dia giorno gun hari день 日 일",
    "hour": "hour hr hh ho | stunde час 時 时 시",
    "minute": "minute min mi mn | minuto minuti dakika menit мин минута 分 분",
    "second": "second seconds sec ss se | sekunde seconde segundo secondi saniye detik сек секунда 秒 초",
    "zone": "timezone tz utcoffset | zeitzone zonahoraria fuseauhoraire",
    "latitude": "latitude lat evla | latitud latitudine breite breitengrad enlem lintang широта πλατος "
    "γεωγρπλατος 緯度 北緯 纬度 위도",
    "longitude": "longitude lon long lng longtitude evlo | longitud longitudine lange langengrad boylam "
    "bujur долгота μηκος γεωγρμηκος 経度 東経 經度 東經 经度 경도",
    "depth": "depth dep focaldepth evdp | tiefe profondeur profundidad profundidade profondita prof diepte "
    "derinlik der kedalaman глубина βαθος 深さ 震源の深さ 深度 震源深度 깊이",
    "magnitude": "mag magnitude preferredmagnitude prefmag m xm | magnitud magnitudo buyukluk магнитуда "
    "μεγεθος マグニチュード 規模 芮氏規模 震级 震級 규모",
    "id": "eventid evid publicid id unid |",
    "aliases": "ids |",
    "kind": "eventtype evtype etype typeofevent type et | ereignistyp typedevenement tipodeevento tipoevento "
    "typ tipo tip jenis типсобытия тип τυπος 事件类型 種別 种类 类型 類型 유형",
    "updated": "updated modificationtime lastupdate |",
    "status": "status evaluationstatus |",
}
SCALES = ("mw", "momentmagnitude", "ms", "ml", "localmagnitude", "mb", "md", "mj", "mjma")
"""Best first."""
TIME_ROLES = ("time", "date", "year", "month", "day", "hour", "minute", "second")
METRES = {"m", "meter", "meters", "metre", "metres", "metros", "metri", "м", "米", "公尺"}

_LONGEST = 200
_UTC = {"utc", "gmt", "ut", "z", "tu", "universal", "greenwich", "zulu", "世界时", "世界時"}
_UNITS = {"km", "deg", "degrees", "dd", "n", "s", "e", "w", "in", "ms", "value", "км"} | METRES
_ABOUT = {"properties", "epicenter", "epicentre", "epicentral", "hypocenter", "hypocentre"}
_SAYS_NO_ZONE = re.compile(
    r"t?(y+|a{2,}|j{2,}|m+|d+|h+|s+|f+)|(yy|mm|dd|hh)[ymdhst]+|t|\d+|iso\d*|sec(ond)?s?|milli(second)?s|min(ute)?s?|h(ou)?rs?|days?|years?|months?|unix|epoch"
    r"|posix|decimal|origin|event|of|since|in|string|str|text|format|coordinated|am|pm|value|properties"
)
_NOT_AN_ORIGIN = re.compile(
    r"err|unc|sig|rms|res|std|upd|modif|creat|load|publi|report|issue|arriv|pick|travel|since|elaps|diff|delta"
    r"|zone|fix|end|next|prev|last"
)
_UTC_OFFSET = re.compile(
    r"(?:(?:utc|gmt)[ _]?(?:[+−-]|plus|minus|[pm])?|\but ?[+−-])[ _]?[0:]*[1-9][\d:]*"
    r"|[(\[][+−-][0:]*[1-9][\d:]*[)\]]"
)
_BRACKETS = re.compile(r"[(\[].*[)\]]")
# The lists with these names keep civil time, and do not say so.
_CIVIL_TIME = re.compile(r"^(saat|jam|waktu)$|[\u1100-\u11ff\u3040-\u9fff]")


class Name(NamedTuple):
    role: str
    """One of the roles above, or `scale` for a magnitude on a named scale."""
    rank: int
    """Lower is better."""
    english: bool = True


_KNOWN = {
    folded(name): Name(role, rank, rank < names.split().index("|"))
    for role, names in _NAMES.items()
    for rank, name in enumerate(names.split())
} | {scale: Name("scale", rank) for rank, scale in enumerate(SCALES)}
ROLES = tuple(_NAMES)


def words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+", folded(name[:_LONGEST]))


@lru_cache(maxsize=1024)
def meaning(name: str) -> Name | None:
    """Tries the name as it stands, then without what is in brackets, then without units."""
    if len(name) > 80:
        return None
    bare = [
        word for word in words(_UTC_OFFSET.sub("", _BRACKETS.sub("", folded(name)))) if word not in _ABOUT
    ]
    keys = (
        "".join(words(name)),
        "".join(bare),
        "".join(word for word in bare if word not in _UNITS and word not in _UTC),
        re.sub(r"(km|utc|gmt|deg)$|^utc", "", "".join(bare)),
    )
    if known := next((_KNOWN[key] for key in keys if key in _KNOWN), None):
        return known
    if len(scale := set(bare) - {"mag", "magnitude"}) == 1 and scale <= {*SCALES}:
        return _KNOWN[scale.pop()]
    return Name("time", 99) if bare in (["utc"], ["gmt"]) else None


@lru_cache(maxsize=1024)
def loose_role(name: str) -> str | None:
    """`time` or `date` for a name such as `Beijing Time` or `date_wib`: a known one, and a few more words."""
    parts = words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=local)|(?=local$))", " ", name[:80]))
    if len(parts) > 6 or any(map(_NOT_AN_ORIGIN.match, parts)):
        return None
    if re.search("時間|时间|時刻|时刻|ortszeit|lokalzeit", folded(name[:_LONGEST])):
        return "time"
    roles = {_KNOWN[part].role for part in parts if part in _KNOWN and part != "data"}
    return next((role for role in ("time", "date") if role in roles), None)


def is_utc_time(name: str) -> bool:
    """Whether a name means the origin's time or date in UTC, and not some other time."""
    known = meaning(name)
    if known is None and not all(w in _KNOWN or w in _UTC or _SAYS_NO_ZONE.fullmatch(w) for w in words(name)):
        return False
    return (known.role if known else loose_role(name)) in ("time", "date") and clock_of(name) == "utc"


@lru_cache(maxsize=1024)
def clock_of(label: str) -> Clock:
    """Any word beside the name of a time, unless it means UTC or gives a format, is taken to name a zone."""
    plain = folded(label[:_LONGEST])
    if _UTC_OFFSET.search(plain):
        return "local"
    parts = words(re.sub("utc|gmt", " utc ", plain))
    if not _UTC.isdisjoint(parts):
        return "utc"
    unstated: Clock = "civil" if any(map(_CIVIL_TIME.search, parts)) else "unstated"
    if "".join(words(_BRACKETS.sub("", plain))) in _KNOWN:
        parts = words(" ".join(_BRACKETS.findall(plain)))
    others = [part for part in parts if part not in _KNOWN and not _SAYS_NO_ZONE.fullmatch(part)]
    return "local" if others else unstated
