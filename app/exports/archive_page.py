"""The front page of an exported archive."""

from collections.abc import Sequence
from typing import Any

from app.exports.feed import DISCLAIMER


def write_archive_page(
    title: str, simulated: bool, publications: Sequence[dict[str, Any]], advisories: Sequence[object] = ()
) -> bytes:
    from jinja2 import Environment, PackageLoader

    template = Environment(loader=PackageLoader("app.exports"), autoescape=True).get_template("archive.html")
    return template.render(
        title=title,
        simulated=simulated,
        publications=publications,
        advisories=advisories,
        disclaimer=DISCLAIMER,
    ).encode()
