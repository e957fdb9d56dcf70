"""Numbers as people type them: decimal commas, odd minus signs, degrees and hemispheres."""

import re
import unicodedata

from app.sources.formats.values import BLANKS, BadValue, shown

_DIGITS = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?"
_SIGNED = re.compile(rf"\((?P<a>{_DIGITS})\)|(?P<b>{_DIGITS})-")
_ANGLE = re.compile(
    r"(?P<sign>[-+nsew]?)\s*(?P<degrees>\d+(?:\.\d+)?)\s*(?:[°o]\s*"
    r"(?:(?P<minutes>[0-5]?\d(?:\.\d+)?)\s*['′]\s*(?:(?P<seconds>[0-5]?\d(?:\.\d+)?)\s*(?:\"|''|′′))?)?)?"
    r"\s*(?P<side>[nsew]?)"
)
_DEPTH = re.compile(rf"(?P<size>[+-]?{_DIGITS})\s*(?P<unit>km|m|км|公里|千米)")
_GROUPED = re.compile(r"([+-]?\d{1,3}[. ]\d{3})(?:\.(\d+))?")
_MAGNITUDE = re.compile(r"(?:m[a-z]{0,3}\s*[=:]?\s*)?(-?\d(?:\.\d+)?)\s*(?:[(\[-]*m[a-z]{0,3}[)\]]?|级)?")
_HEMISPHERES = {"latitude": "ns", "longitude": "ew"}
_INDONESIAN_SIDES = {"lu": "n", "ls": "s", "bt": "e", "bb": "w"}
_PLAIN = str.maketrans({"−": "-", "–": "-", ",": "."})


def typed_number(text: str, name: str) -> float | None:
    """None for a blank. No quantity here reaches 1,000, so a comma is always the decimal mark."""
    if text.strip().lower() in BLANKS:
        return None
    if name in _HEMISPHERES and text.rstrip().endswith("O"):
        raise BadValue(f"the {name} {shown(text)} could be east (Ost) or west (oeste)")
    plain = unicodedata.normalize("NFKC", text[:100]).translate(_PLAIN).strip().lower().removeprefix("'")
    try:
        if "_" not in plain and len(text) <= 100:
            return float(plain)
    except ValueError:
        if name == "depth" and (match := _DEPTH.fullmatch(plain)):
            return float(match["size"]) / (1000 if match["unit"] == "m" else 1)
        if name == "depth" and (match := _GROUPED.fullmatch(plain)):  # Surely metres, as the file will tell.
            return float(f"{re.sub('[. ]', '', match[1])}.{match[2] or 0}")
        if name == "magnitude" and (match := _MAGNITUDE.fullmatch(plain)):
            return float(match[1])
        if match := _SIGNED.fullmatch(plain):
            return -float(match["a"] or match["b"])
        if name in _HEMISPHERES and (angle := _angle(plain, _HEMISPHERES[name])) is not None:
            return angle
    raise BadValue(f"the {name} {shown(text)} is not a number")


def metres(text: str, decimal_comma: bool) -> float | None:
    """A depth in metres, which may group its thousands."""
    if "," in text and "." in text:
        decimal_comma = text.rindex(",") > text.rindex(".")
    mark = r"[.\s]" if decimal_comma else r"[,\s]"
    return typed_number(re.sub(rf"(?<=\d){mark}(?=\d{{3}}\b)|(?<=[\d\s])m\s*$", "", text), "depth")


def _angle(text: str, sides: str) -> float | None:
    if side := _INDONESIAN_SIDES.get(text[-2:]):
        text = text[:-2] + side
    match = _ANGLE.fullmatch(text)
    if not match or (sign := match["sign"] + match["side"]) not in ("", "+", "-", *sides):
        return None
    size = float(match["degrees"]) + float(match["minutes"] or 0) / 60 + float(match["seconds"] or 0) / 3600
    return -size if sign in ("-", sides[1]) else size
