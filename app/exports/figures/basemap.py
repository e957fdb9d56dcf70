"""A map of a value per cell on a logarithmic scale, with coasts, borders, cities and earthquakes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from app.exports.figures.page import FOOT_INCHES, INK, LITERAL, add_axes
from app.exports.outlines import outlines
from app.seismicity.arrays import Floats
from app.seismicity.geodesy import unwrap
from app.seismicity.grid import Grid
from app.seismicity.region import Box
from app.towns.gazetteer import Town
from app.towns.naming import landmarks, whereabouts

_SEA, _LAND, _EVENT = "#dce7ef", "#f1f1ee", "#00688f"
_LINE_STYLES = {"coast": (0.6, 0.9), "border": (0.7, 0.7), "state": (0.4, 0.5)}  # width, opacity
_LEFT_INCHES, _RIGHT_INCHES, _BELOW_INCHES = 0.75, 1.25, 0.65
_TOWN_COUNT, _TOWNS_ACROSS = 14, 7
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Frame:
    """The part of the Earth that is shown, and its size on the page. Shapes are true at its middle."""

    box: Box
    width_inches: float
    height_inches: float

    @classmethod
    def around(cls, grid: Grid) -> "Frame":
        """The cells and a margin, widened where they would make a thin strip."""
        middle, squeeze = (grid.west + grid.east) / 2, _squeeze(grid.south, grid.north)
        wide, tall = (grid.east - grid.west) * squeeze, grid.north - grid.south
        wide, tall = 1.06 * max(wide, 0.85 * tall), 1.06 * max(tall, 0.45 * wide)
        reach, centre = min(wide / squeeze / 2, 180), (grid.south + grid.north) / 2
        box = Box(max(centre - tall / 2, -90), min(centre + tall / 2, 90), middle - reach, middle + reach)
        aspect = (box.north - box.south) / (2 * reach * squeeze)
        width = min(max(6.6 / aspect, 5.8), 10.0)
        return cls(box, width, min(width * aspect, 7.5))

    @property
    def body_inches(self) -> tuple[float, float]:
        """With the labels, the legend and the colour bar."""
        return _LEFT_INCHES + self.width_inches + _RIGHT_INCHES, _BELOW_INCHES + self.height_inches


def draw_map(
    figure: Figure,
    frame: Frame,
    grid: Grid,
    values: Floats,
    label: str,
    decades: float,
    raised_inches: float = 0.0,
    sparse: bool = False,
) -> Any:
    """Colour the cells that are not NaN, on a scale of at most `decades` powers of ten. Returns the axes.

    A `sparse` map leaves out the palest colours, which would not show against the land.
    """
    box, bottom = frame.box, FOOT_INCHES + raised_inches + _BELOW_INCHES
    axes = add_axes(figure, _LEFT_INCHES, bottom, frame.width_inches, frame.height_inches)
    features = outlines(box)["features"]
    shapes = {feature["properties"]["kind"]: feature["geometry"]["coordinates"] for feature in features}
    for kind, colour in (("land", _LAND), ("lake", _SEA)):
        rings = [Path(ring, closed=True) for polygon in shapes.get(kind, ()) for ring in polygon]
        axes.add_artist(PathPatch(Path.make_compound_path(*rings), facecolor=colour, lw=0, zorder=0))
    for kind, (width, opacity) in _LINE_STYLES.items():
        lines = LineCollection(shapes.get(kind, ()), colors=INK, linewidths=width, alpha=opacity, zorder=2)
        lines.set_path_effects([withStroke(linewidth=width + 1, foreground="white", alpha=0.35)])
        axes.add_collection(lines, autolim=False)

    bar = add_axes(figure, _LEFT_INCHES + frame.width_inches + 0.2, bottom, 0.16, frame.height_inches)
    _colour_cells(axes, bar, grid, values, decades, sparse)
    bar.set_ylabel(label, size=9, color=INK, **LITERAL)
    _name_towns(axes, frame, [*_town_at_peak(grid, values), *landmarks(box, _TOWNS_ACROSS)])

    axes.set(xlim=(box.west, box.east), ylim=(box.south, box.north), facecolor=_SEA)
    for axis, signs in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 3, 5, 6, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _, signs=signs: _degrees(value, signs)))
    return axes


def draw_events(
    axes: Any, latitude: Floats, longitude: Floats, sizes: Floats, label: str, **style: Any
) -> None:
    """Mark earthquakes, and add them to the legend below the map. `sizes` are diameters in points."""
    halo = [withStroke(linewidth=2.2, foreground="white", alpha=0.8)]
    style = {"facecolors": "none", "edgecolors": _EVENT, "linewidths": 1.0, "path_effects": halo} | style
    longitude = unwrap(longitude, sum(axes.get_xlim()) / 2)
    axes.scatter(longitude, latitude, s=sizes**2, label=label, zorder=3, **style)
    place = {"loc": "upper left", "bbox_to_anchor": (0, 0), "borderpad": 2.8, "borderaxespad": 0}
    legend = axes.legend(**place, ncols=2, frameon=False, fontsize=8, labelcolor=INK)
    for handle in legend.legend_handles:
        handle.set_sizes([40])


def _colour_cells(axes: Any, bar: Any, grid: Grid, values: Floats, decades: float, sparse: bool) -> None:
    positive = values[values > 0]
    high = float(positive.max()) if len(positive) else 1.0
    low = max(float(positive.min()) if len(positive) else 0.0, high / 10**decades)
    low, high = (min(low, high / 10), high) if sparse else (low, max(high, 10 * low))  # a decade at least
    lattice = np.full(grid.mask.shape, np.nan)
    lattice[grid.mask] = np.maximum(values, low)
    # Lightness falls steadily along this scale, so it reads the same with any colour vision.
    colours = ListedColormap(colormaps["magma_r"](np.linspace(0.16 if sparse else 0.02, 0.82, 256)))
    columns, rows = grid.mask.shape
    mesh = axes.pcolormesh(
        np.linspace(grid.west, grid.east, columns + 1),
        np.linspace(grid.south, grid.north, rows + 1),
        np.ma.masked_invalid(lattice.T),
        cmap=colours,
        norm=LogNorm(low, high),
        zorder=1,
    )
    powers = range(math.ceil(math.log10(low) - 1e-9), math.floor(math.log10(high) + 1e-9) + 1)
    scale = axes.figure.colorbar(mesh, cax=bar, extend="min" if (values < low).any() else "neither")
    scale.set_ticks([10.0**power for power in powers], labels=[_power_of_ten(power) for power in powers])
    bar.yaxis.set_minor_locator(NullLocator())


def _town_at_peak(grid: Grid, values: Floats) -> list[Town]:
    """The town by which readers will know the strongest cell, if there is one."""
    if not (values > 0).any():
        return []
    cell = np.nanargmax(values)
    return [whereabouts(grid.centre_latitude[cell], grid.centre_longitude[cell]).town]


def _name_towns(axes: Any, frame: Frame, towns: list[Town]) -> None:
    """The first towns whose names keep clear of each other and of the edge."""
    box = frame.box
    named: list[tuple[float, float]] = []
    for town in towns:
        latitude, longitude = town.latitude, unwrap(np.array([town.longitude]), (box.west + box.east) / 2)[0]
        x = (longitude - box.west) / (box.east - box.west) * frame.width_inches
        y = (latitude - box.south) / (box.north - box.south) * frame.height_inches
        clear = all(abs(x - other_x) > 1.0 or abs(y - other_y) > 0.45 for other_x, other_y in named)
        if clear and 0 < x < frame.width_inches - 0.9 and 0 < y < frame.height_inches - 0.2:
            named.append((x, y))
            axes.plot(longitude, latitude, "s", markersize=3.5, color=INK, mec="white", mew=0.5, zorder=4)
            axes.annotate(
                town.name,
                (longitude, latitude),
                xytext=(4, 3),
                textcoords="offset points",
                size=7.5,
                color=INK,
                path_effects=[withStroke(linewidth=2.5, foreground="white")],
                zorder=4,
                **LITERAL,
            )
        if len(named) == _TOWN_COUNT:
            return


def _squeeze(south: float, north: float) -> float:
    """The length of a degree of longitude in degrees of latitude."""
    return max(math.cos(math.radians((south + north) / 2)), 0.2)


def _degrees(value: float, signs: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}°{'' if abs(value) in (0, 180) else signs[int(value < 0)]}"


def _power_of_ten(power: int) -> str:
    return "1" if power == 0 else "10" + str(power).translate(_SUPERSCRIPTS)
