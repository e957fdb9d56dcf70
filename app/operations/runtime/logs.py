"""Logging to standard error."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from app.errors import QuakecastError

log = logging.getLogger(__name__)


class _OneLine(logging.Formatter):
    """Text from a catalogue or a request cannot start a line of its own, or move the terminal's cursor."""

    converter = staticmethod(time.gmtime)

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))

    def formatException(self, ei: Any) -> str:
        return "\n".join(f"  {printable(line)}" for line in super().formatException(ei).split("\n"))


class Complaints:
    """For work that repeats: a failure is logged when it begins, changes and ends, not at every try."""

    def __init__(self) -> None:
        self._last: dict[str, str] = {}
        self.muted = False

    @contextmanager
    def surviving(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._last.get(what) != str(error) and not self.muted:
                bug = not isinstance(error, QuakecastError | OSError)
                log.warning("%s failed, and will be tried again. %s", what, error, exc_info=bug)
            self._last[what] = str(error)
        else:
            if self._last.pop(what, None) is not None:
                log.info("%s works again", what)


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def start_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%SZ"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in ("app", "uvicorn.error"):
        logging.getLogger(name).setLevel(level.upper())
    # A slow run makes the next one wait, which is as meant.
    logging.getLogger("apscheduler.scheduler").setLevel(logging.ERROR)
