"""The OpenAPI document, and /docs without any other host."""

from importlib.resources import files
from typing import Any

from fastapi import FastAPI, Response
from fastapi.openapi.docs import get_swagger_ui_html
from fastapi.staticfiles import StaticFiles
from pydantic import TypeAdapter

from app.api.problems import Problem

DESCRIPTION = """Live daily earthquake forecasts.
**These are research forecasts, not predictions or official warnings.**

Times are ISO 8601, in UTC unless they carry an offset. Ranges include their start and exclude their end.
Check `stale`, `simulated` and `warnings` before you use a number. Poll with `If-None-Match`."""

_ASSETS = "/docs/assets"


def add_docs(app: FastAPI) -> None:
    app.mount(_ASSETS, StaticFiles(directory=str(files("fastapi_offline") / "static")))
    generate = app.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        document["components"]["schemas"].setdefault("Problem", TypeAdapter(Problem).json_schema())
        return document

    app.openapi = openapi  # type: ignore[method-assign]

    @app.get("/docs", include_in_schema=False)
    async def docs() -> Response:
        return get_swagger_ui_html(
            openapi_url="/openapi.json",
            title="Quakecast API",
            swagger_js_url=f"{_ASSETS}/swagger-ui-bundle.js",
            swagger_css_url=f"{_ASSETS}/swagger-ui.css",
            swagger_favicon_url="data:,",
            swagger_ui_parameters={"validatorUrl": None},
        )
