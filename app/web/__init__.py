"""The dashboard: static files that use the public JSON routes."""

from fastapi import FastAPI, HTTPException, Request, Response

from app.web.assets import PAGE, find_assets, reply_with


def add_dashboard(app: FastAPI) -> None:
    """Serve the page at `/` and its files under `/static`."""
    assets = find_assets()

    @app.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
    def dashboard(request: Request) -> Response:
        return reply_with(PAGE, request.headers)

    @app.api_route("/static/{name:path}", methods=["GET", "HEAD"], include_in_schema=False)
    def dashboard_file(request: Request, name: str) -> Response:
        if name not in assets:
            raise HTTPException(404)
        return reply_with(assets[name], request.headers)
