"""Logging to standard error."""

import logging
import time


class _OneLine(logging.Formatter):
    """Text from a catalogue or a request cannot start a line of its own, or move the terminal's cursor."""

    converter = staticmethod(time.gmtime)

    def formatMessage(self, record: logging.LogRecord) -> str:
        return printable(super().formatMessage(record))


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
