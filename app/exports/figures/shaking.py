"""A map of the chance of shaking as a picture."""

from typing import Any

from matplotlib.figure import Figure

from app.exports.figures.basemap import Frame, draw_map
from app.exports.figures.page import render, time_in_words
from app.seismicity.arrays import Floats
from app.seismicity.grid import Grid

_NUMERALS = {4: "IV", 5: "V", 6: "VI", 7: "VII", 8: "VIII"}


def draw_shaking(grid: Grid, probabilities: Floats, header: dict[str, Any]) -> bytes:
    """A PNG. `header` is the forecast's, with the region's `title`."""
    frame = Frame.around(grid)

    def draw(figure: Figure, raised_inches: float) -> None:
        draw_map(
            figure, frame, grid, probabilities, "Chance of at least one such earthquake", 4, raised_inches
        )

    title = f"{header['title']}: chance of intensity {_NUMERALS[header['intensity']]} or more"
    span = "24 hours" if header["days"] == 1 else f"{header['days']:g} days"
    caption = [
        f"Model: {header['model']}, fit {header['model_version']}. Intensity by {header['equation']}.",
        *["Large sequences are by the models of their advisories."] * bool(header["sequences"]),
        f"The catalogue is whole through {time_in_words(header['catalog_through'])}.",
        *["The fit saw later data."] * header["in_sample"],
        *header["warnings"],
        *header["limits"],
    ]
    subtitle = f"In the {span} from {time_in_words(header['at'])}, on a logarithmic scale."
    return render(draw, frame.body_inches, title, subtitle, caption, header)
