"""A rate map as a picture."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from app.exports.figures.basemap import Frame, draw_events, draw_map
from app.exports.figures.page import render, time_in_words
from app.models.ratemap import RateMap
from app.seismicity.catalog import Catalog

_MAX_EVENTS = 300  # the largest; more would hide the map


def draw_rates(rate_map: RateMap, header: dict[str, Any], recent: Catalog | None) -> bytes:
    """A PNG. `header` is the forecast's, and may add the region's `title`."""
    grid, frame = rate_map.grid, Frame.around(rate_map.grid)

    def draw(figure: Figure, raised_inches: float) -> None:
        label = f"Expected number per {grid.cell_degrees:g}° cell"
        axes = draw_map(figure, frame, grid, rate_map.cell_counts(), label, 6, raised_inches)
        if recent is not None and len(recent):
            shown = recent[np.sort(np.argsort(-recent.magnitude, kind="stable")[:_MAX_EVENTS])]
            smallest, largest = shown.magnitude.min(), shown.magnitude.max()
            sizes = f"M{smallest:.1f} to M{largest:.1f}" if len(shown) > 1 else f"M{largest:.1f}"
            diameters = 3 + 3 * (shown.magnitude - min(smallest, 4))
            draw_events(axes, shown.latitude, shown.longitude, diameters, f"Recent earthquakes, {sizes}")

    events = "mainshocks" if header.get("target") == "mainshocks" else "earthquakes"
    size = round(float(rate_map.magnitude_edges[0]) + 0.05, 1)  # the bins from 3.95 are magnitude 4 and up
    place = header.get("title") or header.get("region", "Forecast")
    title = f"{place}: expected {events} of magnitude {size:g} or more"
    return render(
        draw, frame.body_inches, title, _subtitle(rate_map, header), _caption(rate_map, header), header
    )


def _subtitle(rate_map: RateMap, header: dict[str, Any]) -> str:
    total = rate_map.total()
    text = f"{total:,.0f}" if total >= 10 else f"{total:.2g}"
    text += " expected in the whole region"
    if "days" in header and "at" in header:
        span = "24 hours" if header["days"] == 1 else f"{header['days']:g} days"
        text += f" in the {span} from {time_in_words(header['at'])}"
    return text + "."


def _caption(rate_map: RateMap, header: dict[str, Any]) -> list[str]:
    counted = "left out" if header.get("target") == "mainshocks" else "included"
    sentences = [
        f"Each colour is the mean number of events from M{rate_map.magnitude_edges[0]:g} in a cell, "
        f"aftershocks {counted}, on a logarithmic scale. The number that comes can be far from the mean."
    ]
    if header.get("model"):
        version = f", fit {header['model_version']}" if header.get("model_version") else ""
        sentences.append(f"Model: {header['model']}{version}.")
    if header.get("catalog_through"):
        sentences.append(f"The catalogue is whole through {time_in_words(header['catalog_through'])}.")
    if header.get("in_sample"):
        sentences.append("The fit saw later data.")
    return [*sentences, *header.get("warnings", ())]
