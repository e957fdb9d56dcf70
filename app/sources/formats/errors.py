"""Error messages of event services, which turn up where a catalogue is expected."""

import re

from app.errors import InvalidInput

_HTML = re.compile(
    r"\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)?<(!doctype\s+html|html|head|body|h1|title)\b", re.I | re.S
)
_FDSN_ERROR = re.compile(r'\s*(\{\s*"\w+"\s*:\s*")?Error [0-9]{3}\b')


def refuse_error_page(start: str) -> None:
    """Raise if the content that begins with `start` is a web page or an FDSN error."""
    if _HTML.match(start):
        raise InvalidInput("It is a web page (HTML), not a catalogue.")
    if _FDSN_ERROR.match(start):
        raise InvalidInput(f"It is an error message from an event service, not a catalogue: {detail(start)}.")


def detail(body: str) -> str:
    """The reason that an error body gives, on one short line and without the request that it echoes."""
    if body.lstrip().startswith("<"):
        return ""
    text = re.sub(r'^\s*\{\s*"\w+"\s*:\s*"|"\s*\}\s*$', "", body).replace("\\n", "\n")
    text = re.split(r"Usage details|\n\s*Request:", text)[0]
    words = "".join(character if character.isprintable() else " " for character in text).split()
    return " ".join(words)[:200].rstrip(".")
