"""The dashboard: static files that use the public JSON routes."""

from fastapi import FastAPI
from fastapi.responses import RedirectResponse


def add_dashboard(app: FastAPI) -> None:
    @app.get("/", include_in_schema=False)
    async def dashboard() -> RedirectResponse:
        return RedirectResponse("/docs")
