"""The plain spelling by which names are compared."""

import re
import unicodedata

# Letters that Unicode does not take apart into a base and an accent, and marks that people leave out.
_PLAIN = {
    "ø": "o",
    "ł": "l",
    "đ": "d",
    "ð": "d",
    "ħ": "h",
    "ı": "i",
    "ə": "a",
    "æ": "ae",
    "œ": "oe",
    "þ": "th",
}
_LETTERS = re.compile(f"[{''.join(_PLAIN)}]")
_DROPPED = re.compile("[\u0300-\u036f'`‘’ʻʼʿʾ]")
_SEPARATORS = re.compile(r"[^\w\n]+")
_SHORT = {"saint": "st", "sainte": "ste", "mount": "mt", "fort": "ft"}
_LONG = re.compile(rf"\b({'|'.join(_SHORT)})(?= )")


def fold(text: str) -> str:
    """Lower case, without accents or punctuation: "Saint-Étienne" becomes "st etienne". Lines stay apart."""
    text = _DROPPED.sub("", unicodedata.normalize("NFKD", text).casefold())
    text = _SEPARATORS.sub(" ", _LETTERS.sub(lambda letter: _PLAIN[letter[0]], text))
    text = text.replace(" \n", "\n").replace("\n ", "\n").strip(" ")
    return _LONG.sub(lambda word: _SHORT[word[0]], text)
