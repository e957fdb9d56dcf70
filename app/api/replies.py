"""Turn an operation's answer into a response, and describe that response to OpenAPI."""

from collections.abc import Iterable
from typing import Any

import orjson
from fastapi import Response

from app.api.problems import DOCUMENTED
from app.exports.encoding import to_json
from app.exports.maps import MEDIA_TYPES, SUFFIXES, MapFormat


def json_reply(answer: object, status: int = 200) -> Response:
    return Response(to_json(answer), status, media_type="application/json")


def file_reply(content: bytes, format: MapFormat, header: dict[str, Any], kind: str) -> Response:
    """A CSEP file has no place for the flags, so every file carries them in its headers and its name."""
    flags = [flag for flag in ("simulated", "stale") if header[flag]]
    name = (
        "_".join(filter(None, [header["region"], kind, header.get("at", "")[:10], *flags])) + SUFFIXES[format]
    )
    headers = {f"X-Quakecast-{flag.title()}": str(flag in flags).lower() for flag in ("simulated", "stale")}
    disposition = "attachment" if format in ("csv", "csep") else "inline"
    headers["Content-Disposition"] = f'{disposition}; filename="{name}"'
    return Response(content, headers=headers, media_type=MEDIA_TYPES[format])


def returns(kind: Any, example: object = None, formats: Iterable[MapFormat] = ()) -> dict[str, Any]:
    """The arguments of a route that answers with `kind` as JSON, or with a file in one of `formats`."""
    content: dict[str, Any] = {MEDIA_TYPES[format].partition(";")[0]: {} for format in formats}
    content["application/json"] = {} if example is None else {"example": orjson.loads(to_json(example))}
    return {"response_model": kind, "responses": {200: {"content": content}} | DOCUMENTED}
