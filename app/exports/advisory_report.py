"""The report of a backtest of advisories, as one HTML page."""

from collections.abc import Mapping
from typing import Any

from app.exports.feed import DISCLAIMER


def render_advisory_report(title: str, backtest: Mapping[str, Any]) -> bytes:
    from jinja2 import Environment, PackageLoader

    environment = Environment(loader=PackageLoader("app.exports"), autoescape=True)
    template = environment.get_template("advisory_report.html")
    return template.render(title=title, disclaimer=DISCLAIMER, **backtest).encode()
