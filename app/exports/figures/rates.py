"""A rate map as a picture."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from app.exports.figures.basemap import Frame, draw_events, draw_map
from app.exports.figures.page import render
from app.models.ratemap import RateMap
from app.seismicity.catalog import Catalog

_MAX_EVENTS = 300  # the largest; more would hide the map


def draw_rates(rate_map: RateMap, header: dict[str, Any], recent: Catalog | None) -> bytes:
    grid, frame = rate_map.grid, Frame.around(rate_map.grid)

    def draw(figure: Figure) -> None:
        label = f"Expected number per {grid.cell_degrees:g}° cell"
        axes = draw_map(figure, frame, grid, rate_map.cell_counts(), label, decades=6)
        if recent is not None and len(recent):
            shown = recent[np.sort(np.argsort(-recent.magnitude, kind="stable")[:_MAX_EVENTS])]
            smallest, largest = shown.magnitude.min(), shown.magnitude.max()
            sizes = f"M{smallest:.1f} to M{largest:.1f}" if len(shown) > 1 else f"M{largest:.1f}"
            diameters = 3 + 3 * (shown.magnitude - min(smallest, 4))
            draw_events(axes, shown.latitude, shown.longitude, diameters, f"Recent earthquakes, {sizes}")

    events = "mainshocks" if header.get("target") == "mainshocks" else "earthquakes"
    title = f"{header.get('region', 'Forecast')}: expected {events} of M ≥ {rate_map.magnitude_edges[0]:g}"
    return render(draw, frame.body_inches, title, _subtitles(rate_map, header), header)


def _subtitles(rate_map: RateMap, header: dict[str, Any]) -> list[str]:
    total = rate_map.total()
    amount = f"{total:,.0f}" if total >= 100 else f"{total:.3g}"
    period = ""
    if "days" in header and "at" in header:
        span = "day" if header["days"] == 1 else f"{header['days']:g} days"
        period = f" in the {span} from {header['at']}"
    sources = [
        f"{label} {header[key]}."
        for label, key in (("Model", "model"), ("Catalogue through", "catalog_through"))
        if header.get(key)
    ]
    if header.get("in_sample"):
        sources.append("The fit saw later data.")
    return [f"{amount} in all{period}.", " ".join(sources)]
