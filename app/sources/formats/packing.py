"""Compressed files and archives, opened within limits."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import IO, Any

from app.errors import InvalidInput

MAX_BYTES = 256 * 2**20
"""Of a file that is read whole, after unpacking."""
MAX_STREAMED_BYTES = 2 * 2**30
MAX_LAYERS = 3
DAMAGE = (EOFError, zlib.error, gzip.BadGzipFile, zipfile.BadZipFile, lzma.LZMAError)

_CHUNK_BYTES = 2**20
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}


def unpack(stream: IO[bytes], stack: ExitStack) -> tuple[IO[bytes], bool]:
    """The content inside any packing, and whether it is a workbook."""
    if not stream.seekable():
        stream = io.BytesIO(read_whole(stream))
    for _ in range(MAX_LAYERS + 1):
        start = peek(stream, 8)
        if start.startswith(b"PK\x03\x04"):
            stream = io.BytesIO(read_whole(stream))
            archive = stack.enter_context(_open_archive(stream))
            if "[Content_Types].xml" in archive.namelist():
                return stream, True
            stream = stack.enter_context(_only_member(archive))
        elif opener := next((job for mark, job in _COMPRESSIONS.items() if start.startswith(mark)), None):
            stream = stack.enter_context(opener(stream))
        else:
            return stream, False
    raise InvalidInput(f"It is packed more than {MAX_LAYERS} times over.")


def peek(stream: IO[bytes], size: int) -> bytes:
    start = stream.read(size)
    stream.seek(0)
    return start


def chunks(stream: IO[bytes], limit: int) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(_CHUNK_BYTES):
        check_size(size := size + len(chunk), limit)
        yield chunk


def read_whole(stream: IO[bytes]) -> bytes:
    return b"".join(chunks(stream, MAX_BYTES))


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InvalidInput(f"It is larger than the limit of {limit // 2**20:,} MB, unpacked. Split it.")


def _open_archive(stream: IO[bytes]) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(stream)
    except (ValueError, NotImplementedError):
        raise zipfile.BadZipFile from None
    # zipfile never gives more of a member than the size it states.
    check_size(sum(member.file_size for member in archive.infolist()), MAX_BYTES)
    if any(
        member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        for member in archive.infolist()
    ):
        raise InvalidInput("The archive uses an unusual compression. Unpack it first.")
    return archive


def _only_member(archive: zipfile.ZipFile) -> IO[bytes]:
    names = [
        name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
    ]
    if "mimetype" in names:
        raise InvalidInput("It is an OpenDocument file. Save it as xlsx or CSV.")
    if len(names) != 1:
        raise InvalidInput(f"The archive holds {len(names)} files. Unpack it and import them one by one.")
    try:
        return archive.open(names[0])
    except (RuntimeError, ValueError):
        raise InvalidInput("The archive is damaged or needs a password. Unpack it first.") from None
