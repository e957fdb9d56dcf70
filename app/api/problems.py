"""Errors as RFC 9457 problem documents."""

from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from app.config.settings import plain
from app.errors import FitFailed, InvalidInput, NotReady, QuakecastError, UnknownName
from app.exports.encoding import to_json
from app.operations.answers import Answer

MEDIA_TYPE = "application/problem+json"
RETRY_AFTER_SECONDS = 10

_STATUSES = {UnknownName: 404, InvalidInput: 422, FitFailed: 422, NotReady: 503}
_MEANINGS = {
    404: "No such name; `known` lists those that exist",
    422: "A bad value",
    429: "Too many costly requests",
    503: "Not ready yet; see `Retry-After`",
}


@dataclass(frozen=True)
class Problem(Answer):
    type: str
    title: str
    status: int
    detail: str
    known: list[str] | None


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    304: {"description": "Unchanged since the `If-None-Match` tag"},
    **{
        status: {
            "description": meaning,
            "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
        }
        for status, meaning in _MEANINGS.items()
    },
}


def problem(
    status: int, detail: str, known: list[str] | None = None, headers: dict[str, str] | None = None
) -> Response:
    text = detail.encode(errors="replace").decode()
    body = to_json(Problem("about:blank", HTTPStatus(status).phrase, status, text, known))
    retry = {"Retry-After": str(RETRY_AFTER_SECONDS)} if status in (429, 503) else {}
    return Response(body, status, {"Cache-Control": "no-store"} | retry | (headers or {}), MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(QuakecastError)
    async def ours(request: Request, error: QuakecastError) -> Response:
        status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 500)
        return problem(status, str(error), error.known if isinstance(error, UnknownName) else None)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        return problem(
            422, "; ".join(f"`{each['loc'][1]}`: {plain(each['msg'])}" for each in error.errors()[:5]) + "."
        )

    @app.exception_handler(HTTPException)
    async def unrouted(request: Request, error: HTTPException) -> Response:
        detail = "No such route; /docs lists them." if error.status_code == 404 else error.detail
        return problem(error.status_code, detail, headers=dict(error.headers or {}))

    @app.exception_handler(Exception)
    async def unexpected(request: Request, error: Exception) -> Response:
        return problem(500, "The service failed; its log has the cause.")
