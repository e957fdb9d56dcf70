"""What every figure has: a title, a caption, small print, and the marks of simulated and stale data."""

import io
import textwrap
import threading
from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from app.exports.outlines import CREDIT
from app.seismicity.times import parse_time

INK, MUTED = "#1d2733", "#56616e"
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Options for text that comes from a catalogue or a configuration, where `$` is only a character."""

FOOT_INCHES, MARGIN_INCHES = 0.4, 0.3
_BANNER_INCHES, _CAPTION_LINE_INCHES, _DPI = 0.36, 0.17, 120
_MARKS = (
    ("simulated", "SIMULATED: these are not real earthquakes", "#5b2a9d"),
    ("stale", "STALE: the catalogue is out of date, and recent earthquakes may be missing", "#a34700"),
)

_DRAWING = threading.Lock()  # Matplotlib shares its font and text caches between figures


def render(
    draw: Callable[[Figure, float], None],
    body_inches: tuple[float, float],
    title: str,
    subtitle: str,
    caption: Sequence[str],
    header: dict[str, Any],
) -> bytes:
    """A PNG. `draw` fills the body, and is told how many inches above `FOOT_INCHES` that starts."""
    marks = [mark for mark in _MARKS if header.get(mark[0])]
    width = body_inches[0]
    lines = textwrap.wrap(subtitle, int(width * 11.5), max_lines=3)
    caption_lines = textwrap.wrap(
        " ".join(caption), int((width - 2 * MARGIN_INCHES) * 15.5), max_lines=12, break_on_hyphens=False
    )
    raised = _CAPTION_LINE_INCHES * (len(caption_lines) + 0.5)
    top = FOOT_INCHES + raised + body_inches[1] + 0.6 + 0.2 * len(lines)
    with _DRAWING:
        figure = Figure((width, top + _BANNER_INCHES * len(marks)), dpi=_DPI, facecolor="white")
        FigureCanvasAgg(figure)
        draw(figure, raised)

        def write(x: float, y: float, text: str, **style: Any) -> None:
            figure.text(x, y, text, transform=figure.dpi_scale_trans, va="center", **LITERAL, **style)

        heading = textwrap.shorten(title, int(width * 11), placeholder=" …")
        write(
            MARGIN_INCHES,
            top - 0.3,
            heading,
            size=min(13, 105 * width / len(heading)),
            weight="bold",
            color=INK,
        )
        for line, text in enumerate(lines):
            write(MARGIN_INCHES, top - 0.58 - 0.2 * line, text, size=10, color=INK)
        for line, text in enumerate(reversed(caption_lines)):
            write(MARGIN_INCHES, FOOT_INCHES + _CAPTION_LINE_INCHES * (line + 0.5), text, size=8.5, color=INK)
        small_print = f"A research forecast, not a prediction or an official warning. {CREDIT}."
        write(MARGIN_INCHES, FOOT_INCHES / 2, small_print, size=7.5, color=MUTED)
        for line, (_, text, colour) in enumerate(marks):
            low = top + _BANNER_INCHES * line
            banner = add_axes(figure, 0, low, width, _BANNER_INCHES)
            banner.set(facecolor=colour, xticks=[], yticks=[])
            banner.spines[:].set_visible(False)
            write(
                width / 2, low + _BANNER_INCHES / 2, text, ha="center", size=11, weight="bold", color="white"
            )
        if marks:  # across the map too, so that cropping the picture cannot remove it
            words = "\n".join(name.upper() for name, _, _ in marks)
            style = {"ha": "center", "size": 60, "weight": "bold", "alpha": 0.35, "rotation": 25}
            edge = [withStroke(linewidth=4, foreground="white", alpha=0.5)]
            x, y = figure.axes[0].get_position().get_points().mean(axis=0) * figure.get_size_inches()
            write(x, y, words, color=marks[0][2], path_effects=edge, **style)

        file = io.BytesIO()
        description = " ".join((*(mark[1] + "." for mark in marks), subtitle, *caption))
        metadata = {"Title": title, "Description": description}
        figure.savefig(file, format="png", dpi=_DPI, metadata=metadata)
        return file.getvalue()


def time_in_words(time: str) -> str:
    """An ISO 8601 time as "5 July 2019, 03:22 UTC"."""
    moment = parse_time(time)
    return f"{moment.day} {moment:%B %Y, %H:%M} UTC"


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    """Axes placed in inches from the figure's lower left corner."""
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
    axes.tick_params(labelsize=8, colors=MUTED, length=3)
    axes.spines[:].set(color=MUTED, linewidth=0.6)
    return axes
