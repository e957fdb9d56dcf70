"""From bytes to text."""

import codecs
import re
from collections.abc import Iterable, Iterator

from app.errors import InvalidInput
from app.seismicity.event_types import family_of
from app.sources.formats.names import meaning
from app.sources.formats.values import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "euc_jp",
]
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]{1,40})[\"']")


def checked(name: str) -> str:
    try:
        "time".encode(name).decode(name, errors="replace")
    except (LookupError, ValueError):
        raise InvalidInput(
            f"The encoding {shown(name)} is not known. Pass --encoding, such as cp1252."
        ) from None
    return name


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte order mark, the zero bytes of UTF-16 or an XML declaration gives."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    head = start[:200]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 3 and min(even, odd) == 0:
        return "utf-16-le" if odd else "utf-16-be"
    declared = match[1].decode() if (match := _XML_DECLARATION.match(start)) else None
    # A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    return None if declared is None or declared.lower().startswith("utf") else checked(declared)


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Numbers and times are ASCII in every code page, so a wrong guess can alter only words."""
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding and encoding != "utf-8-sig":
            where = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise InvalidInput(
                f"It is cut short or is not {encoding} text{where}. Name its encoding with --encoding."
            ) from None
    guess = encoding or _guess(content)
    notes.append(f"The file is not valid UTF-8 and was read as {guess}. Pass --encoding if that is wrong.")
    if guess.startswith("utf-8"):  # Stray bytes are most often Latin letters pasted in from elsewhere.
        escaped = content.decode(guess, errors="surrogateescape")
        return re.sub("[\udc80-\udcff]", lambda stray: chr(ord(stray[0]) - 0xDC00), escaped)
    return content.decode(guess, errors="replace")


def decode_chunks(chunks: Iterable[bytes], encoding: str | None) -> Iterator[str]:
    try:
        yield from codecs.iterdecode(chunks, encoding or "utf-8", errors="replace")
    except UnicodeError:
        raise InvalidInput(f"It is not {encoding} text. Name its encoding with --encoding.") from None


def _guess(content: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join([line[:2000] for line in content[: 2**24].split(b"\n") if not line.isascii()][:200])
    as_utf8 = sample.decode(errors="replace")
    if sum(not character.isascii() for character in as_utf8) > 3 * as_utf8.count("\ufffd"):
        return "utf-8"  # With a few stray bytes.
    guess = "cp1252"
    if re.search(rb"[\x80-\xff]{3}", sample):  # Lone accents and degree signs are too few for a detector.
        best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        guess = best.encoding if best else guess
    return max((guess, *_CODE_PAGES), key=lambda page: _known_words(sample[:20_000].decode(page, "replace")))


def _known_words(text: str) -> int:
    """Names of columns and event types tell a code page better than the letters of a short file can."""
    cells = {cell.strip('" \r') for cell in re.split(r"[,;|\t\n]", text) if not cell.isascii()}
    foreign = (cell for cell in cells if len(cell) <= 80 and "\ufffd" not in cell)
    return sum(bool(meaning(cell)) or family_of(cell) != "unknown" for cell in foreign)
