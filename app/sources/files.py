"""Reading a catalogue file. Its content, never its name, decides the format."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

from app.errors import InvalidInput
from app.seismicity.event import Event
from app.seismicity.event_types import family_of
from app.sources.formats import (
    conventions,
    delimited,
    depths,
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
from app.sources.formats.header import NoHeader, choice_of
from app.sources.formats.lines import split_lines
from app.sources.formats.reading import NO_OPTIONS, BadRow, Reading, ReadOptions
from app.sources.formats.values import shown

__all__ = ["NO_OPTIONS", "BadRow", "CatalogFile", "ReadOptions", "read_file"]

ROWS_LISTED = 5
_RARELY_ANYTHING_ELSE = 6.0
"""From this magnitude, an event that is typed as no earthquake is worth a note."""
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


def read_file(path: Path, options: ReadOptions = NO_OPTIONS) -> CatalogFile:
    """Every event of the file, or `InvalidInput` with the cause and what to do about it."""
    conventions.check(options)
    choice_of(options.columns)
    if options.encoding:
        encoding.checked(options.encoding)
    try:
        with ExitStack() as stack:
            reading = _read(stack.enter_context(open(path, "rb")), stack, options)
        _judge(reading, options)
        reading.notes += [*_unused_options(reading, options), *_doubtful_types(reading.events)]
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
        return _in_km(partial(xlsx.read, stream), options)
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
        chunks = encoding.decode_chunks(packing.chunks(stream, packing.MAX_STREAMED_BYTES), codec)
        return _in_km(partial(quakeml.read, chunks), options)
    packing.check_size(size, packing.MAX_BYTES)
    notes: list[str] = []
    reading = _in_km(partial(_read_text, encoding.decode(packing.read_whole(stream), codec, notes)), options)
    reading.notes[:0] = notes
    return reading


def _in_km(read: Callable[[ReadOptions], Reading], options: ReadOptions) -> Reading:
    """Read, and read again if the depths turn out to be metres."""
    reading = read(options)
    if options.depth_unit is not None:
        return reading
    if reading.format == "QuakeML":
        depths.doubt_metres(reading)
    elif depths.are_metres(reading):
        reading = read(replace(options, depth_unit="m"))
        reading.notes.append("Depths were read as metres, since most are impossible in km.")
    return reading


def _read_text(text: str, options: ReadOptions) -> Reading:
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    if text[:100].lstrip().startswith("```"):
        text = _FENCE.sub("", text)
    if not text or text.isspace():
        raise InvalidInput("It is empty.")
    if match := _JSON.match(text):
        text = "\n" * match[1].count("\n") + text[match.end(1) :]
        return geojson.read(text.encode(errors="replace"), options)
    if text[:100].lstrip().startswith("<"):
        return quakeml.read([text], options)
    lines = split_lines(text)
    if fdsn_text.recognises(lines):
        return fdsn_text.read(lines, options)
    if options.columns is None and scedc.recognises(lines):
        return scedc.read(lines, options)
    try:
        return delimited.read(lines, options)
    except NoHeader as failure:
        named = failure.shortfall <= 2 or options.columns is not None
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


def _unused_options(reading: Reading, options: ReadOptions) -> Iterator[str]:
    if options.columns is not None and reading.format in ("QuakeML", "GeoJSON", geojson.COMCAT_FORMAT):
        yield f"--columns does not apply to {reading.format}."
    if options.utc_offset is not None and reading.format in ("QuakeML", "GeoJSON", geojson.COMCAT_FORMAT):
        yield "--utc-offset applies only to times that are written without a Z or an offset of their own."


def _doubtful_types(events: list[Event]) -> Iterator[str]:
    typed = [event for event in events if event.kind != "earthquake" and not event.deleted]
    if unknown := Counter(event.kind for event in typed if family_of(event.kind) == "unknown"):
        listed = ", ".join(f"{shown(kind)} ({count:,})" for kind, count in unknown.most_common(ROWS_LISTED))
        yield (
            f"Events of an unknown or unreadable type count as earthquakes: {listed}"
            f"{' and more' if len(unknown) > ROWS_LISTED else ''}. "
            "A region's exclude_types can leave them out."
        )
    others = [e for e in typed if family_of(e.kind) == "other" and "nuclear" not in e.kind]
    largest = max(others, key=lambda event: event.magnitude or 0, default=None)
    if largest and (largest.magnitude or 0) >= _RARELY_ANYTHING_ELSE:
        yield (
            f"An M{largest.magnitude:g} has the type {shown(largest.kind)}, which is no earthquake. "
            "If that column holds something else, pass --columns type=none."
        )
