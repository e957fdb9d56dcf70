"""Text as lines, within limits."""

from app.errors import InvalidInput

MAX_LINES = 5_000_000
MAX_LINE_LENGTH = 100_000


def split_lines(text: str) -> list[str]:
    """Split at any system's line ends, and at nothing else."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES:
        raise InvalidInput(f"It has more than {MAX_LINES:,} lines. Split it.")
    lines = text.split("\n")
    if max(map(len, lines)) > MAX_LINE_LENGTH:
        number = next(n for n, line in enumerate(lines, 1) if len(line) > MAX_LINE_LENGTH)
        raise InvalidInput(f"Line {number} is longer than {MAX_LINE_LENGTH:,} characters.")
    return lines
