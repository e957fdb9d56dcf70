"""The dashboard's files, compressed once and revalidated on every use, so that an upgrade shows at once."""

import gzip
import hashlib
import re
from collections.abc import Mapping
from functools import lru_cache
from importlib.resources import files
from pathlib import Path

from fastapi import Response

_STATIC = Path(__file__).parent / "static"
PAGE = _STATIC / "index.html"

# Files that other packages bring: each one's name here, and its package and path there.
_BORROWED = {
    "fonts/regular.otf": ("font_source_sans_pro", "files/SourceSansPro-Regular.otf"),
    "fonts/semibold.otf": ("font_source_sans_pro", "files/SourceSansPro-Semibold.otf"),
    "leaflet/leaflet.css": ("xstatic.pkg.leaflet", "data/leaflet.css"),
    "leaflet/leaflet.js": ("xstatic.pkg.leaflet", "data/leaflet.js"),
}
# Not left to `mimetypes`, which on some systems calls a script plain text; a browser then refuses to run it.
_MEDIA_TYPES = {
    ".css": "text/css; charset=utf-8",
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".otf": "font/otf",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'"
    ),
    "Referrer-Policy": "same-origin",
    "Vary": "Accept-Encoding",
    "X-Content-Type-Options": "nosniff",
}


def find_assets() -> dict[str, Path]:
    """Every file that may be served, by its name under `/static`."""
    own = (path for path in _STATIC.rglob("*") if path.suffix in _MEDIA_TYPES and path != PAGE)
    return {path.relative_to(_STATIC).as_posix(): path for path in own} | {
        name: Path(str(files(package))) / path for name, (package, path) in _BORROWED.items()
    }


def reply_with(path: Path, asked: Mapping[str, str]) -> Response:
    """The file at `path`, for a request with the headers `asked`."""
    body, zipped, tag = _prepared(path, path.stat().st_mtime_ns)
    headers = _HEADERS | {"ETag": f"W/{tag}"}
    if tag in asked.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    if re.search(r"\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))", asked.get("accept-encoding", "")):
        body, headers = zipped, headers | {"Content-Encoding": "gzip"}
    return Response(body, headers=headers, media_type=_MEDIA_TYPES[path.suffix])


@lru_cache(maxsize=256)
def _prepared(path: Path, modified_ns: int) -> tuple[bytes, bytes, str]:
    body = path.read_bytes()
    return body, gzip.compress(body, mtime=0), f'"{hashlib.sha256(body).hexdigest()[:32]}"'
