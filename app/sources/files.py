"""Reading a catalogue file. Its content, never its name, decides the format."""

import os
import re
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.sources.formats import (
    conventions,
    delimited,
    encoding,
    errors,
    fdsn_text,
    geojson,
    packing,
    quakeml,
    scedc,
    xlsx,
    zmap,
)
from app.sources.formats.lines import split_lines
from app.sources.formats.reading import BadRow, Reading, ReadOptions
from app.sources.formats.table import NoHeader

__all__ = ["BadRow", "CatalogFile", "ReadOptions", "read_file"]

ROWS_LISTED = 5
_DEFAULTS = ReadOptions()
_FENCE = re.compile(r"\A\s*```\w*|```\s*\Z")
_JSON = re.compile(r"(\s*+(?://[^\r\n]*+\s*+)*+)(\{|\[\s*[\[{\]])")
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "It is an old or password-protected Excel file. Save it as xlsx or CSV.",
    b"%PDF": "It is a PDF, not a catalogue.",
    b"{\\rtf": "It is rich text (RTF). Save it as plain text.",
    b"version https://git-lfs": "It is a Git LFS pointer, not the file itself.",
}


@dataclass(frozen=True)
class CatalogFile:
    events: list[Event]
    """In the order of the file, unfiltered."""
    format: str
    skipped: list[BadRow]
    notes: list[str]
    """What was assumed or passed over, as sentences for the user."""


def read_file(path: Path, options: ReadOptions = _DEFAULTS) -> CatalogFile:
    """Every event of the file, or `InvalidInput` with the cause and what to do about it."""
    conventions.check(options)
    if options.encoding:
        encoding.checked(options.encoding)
    try:
        with ExitStack() as stack:
            reading = _read(stack.enter_context(open(path, "rb")), stack, options)
        _judge(reading, options)
    except InvalidInput as error:
        raise InvalidInput(f"Cannot read {path}. {error}") from None
    except packing.DAMAGE:
        raise InvalidInput(f"Cannot read {path}. The packed file is cut short or damaged.") from None
    except FileNotFoundError:
        raise InvalidInput(f"There is no file {path}.") from None
    except OSError as error:
        problem = "It is a folder, not a file" if os.path.isdir(path) else error.strerror or error
        raise InvalidInput(f"Cannot read {path}. {problem}.") from None
    return CatalogFile(reading.events, reading.format, reading.skipped, reading.notes)


def _read(file: IO[bytes], stack: ExitStack, options: ReadOptions) -> Reading:
    stream, is_workbook = packing.unpack(file, stack)
    if is_workbook:
        return xlsx.read(stream, options)
    start = packing.peek(stream, 8192)
    for mark, problem in _OTHER_FILES.items():
        if start.startswith(mark):
            raise InvalidInput(problem)
    codec = options.encoding or encoding.marked_encoding(start)
    opening = "".join(encoding.decode_chunks([start], codec)).lstrip("\ufeff \t\r\n")
    errors.refuse_error_page(opening)
    size = os.fstat(file.fileno()).st_size
    if opening.startswith("<"):
        packing.check_size(size, packing.MAX_STREAMED_BYTES)
        return quakeml.read(encoding.decode_chunks(packing.chunks(stream, packing.MAX_STREAMED_BYTES), codec))
    packing.check_size(size, packing.MAX_BYTES)
    notes: list[str] = []
    reading = _read_text(encoding.decode(packing.read_whole(stream), codec, notes), options)
    reading.notes[:0] = notes
    return reading


def _read_text(text: str, options: ReadOptions) -> Reading:
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    if text[:100].lstrip().startswith("```"):
        text = _FENCE.sub("", text)
    if not text or text.isspace():
        raise InvalidInput("It is empty.")
    if match := _JSON.match(text):
        text = "\n" * match[1].count("\n") + text[match.end(1) :]
        return geojson.read(text.encode(errors="replace"))
    if text[:100].lstrip().startswith("<"):
        return quakeml.read([text])
    lines = split_lines(text)
    if fdsn_text.recognises(lines):
        return fdsn_text.read(lines, options)
    if scedc.recognises(lines):
        return scedc.read(lines, options)
    try:
        return delimited.read(lines, options)
    except NoHeader as failure:
        named = failure.closest is not None and len(failure.closest.missing) <= 2
        if named or (start := zmap.first_row(lines)) is None:
            raise
    return zmap.read(lines, start, options)


def _judge(reading: Reading, options: ReadOptions) -> None:
    """Refuse a file with bad rows, unless they are to be skipped and there are good ones."""
    bad = reading.skipped
    if reading.ends_mid_row:
        bad[-1] = replace(bad[-1], reason=f"{bad[-1].reason}, so the file may be cut short")
    if reading.stated_count is not None and reading.stated_count > reading.rows:
        reading.notes.append(f"The file states {reading.stated_count:,} events but holds {reading.rows:,}.")
    if bad and not (options.skip_bad_rows and reading.events):
        listed = [f"  {reading.row_name} {row.line}: {row.reason}" for row in bad[:ROWS_LISTED]]
        if len(bad) > ROWS_LISTED:
            listed.append(f"  and {len(bad) - ROWS_LISTED:,} more")
        count = f"{len(bad):,} of {reading.rows:,} rows {'is' if len(bad) == 1 else 'are'} bad:"
        advice = "Correct the file, or pass --skip-bad-rows." if reading.events else "No row is usable."
        raise InvalidInput("\n".join([count, *listed, advice]))
