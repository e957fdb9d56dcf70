"""A hotspot map as a picture, with its ROC and Molchan diagrams once it is verified."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from app.exports.figures.basemap import Frame, draw_events, draw_map
from app.exports.figures.page import FOOT_INCHES, INK, MUTED, add_axes, render
from app.scoring.hotspot_results import HotspotComparison, HotspotStudy, HotspotVerification
from app.seismicity.grid import Grid

_NAMES = {
    "pi": "pattern informatics",
    "pi-modified": "modified pattern informatics",
    "ri": "relative intensity",
}
_OURS, _REFERENCE = "#0072b2", "#d55e00"
_PANEL_INCHES = 3.5


def draw_hotspots(study: HotspotStudy, header: dict[str, Any], grid: Grid) -> bytes:
    frame, verification = Frame.around(grid), study.verification
    scored = verification is not None and verification.target_count > 0
    width, height = frame.body_inches
    longitude, latitude, scores = np.reshape(
        [(s.longitude, s.latitude, s.score) for s in study.hotspots], (-1, 3)
    ).T
    values = np.full(len(grid), np.nan)
    values[grid.locate(latitude + grid.cell_degrees / 2, longitude + grid.cell_degrees / 2)] = scores

    def draw(figure: Figure, raised_inches: float) -> None:
        below = raised_inches + (_PANEL_INCHES if scored else 0.0)
        label = "Score, as a share of the highest"
        axes = draw_map(figure, frame, grid, values, label, decades=4, raised_inches=below, sparse=True)
        if verification and verification.same_cell and verification.moore:
            _draw_targets(axes, verification)
            _draw_curves(
                figure, FOOT_INCHES + raised_inches, study, verification.same_cell, verification.moore
            )

    title = f"{header.get('title') or header.get('region', 'Region')}: hotspots by {_NAMES[study.method]}"
    size = width, height + (_PANEL_INCHES if scored else 0)
    return render(draw, size, title, _outcome(study), _caption(study, scored), header)


def _caption(study: HotspotStudy, scored: bool) -> list[str]:
    made = (
        f"The coloured cells are the {study.hotspot_count:,} of {study.cell_count:,} that score highest, "
        f"from the events of M ≥ {study.min_magnitude:g} with t0 {study.t0[:10]}, "
        f"t1 {study.t1[:10]} and t2 {study.t2[:10]}."
    )
    curves = (
        "The curves follow the map as more cells are coloured, and a dot marks the map shown. "
        "RI is relative intensity, the reference."
    )
    return [made, *([curves] if scored else []), *study.warnings]


def _outcome(study: HotspotStudy) -> str:
    outcome = f"Forecasts where, not when, for M ≥ {study.target_magnitude:g}."
    if study.verification and study.verification.moore:
        skill = study.verification.moore.forecast
        outcome = (
            f"To {study.verification.until[:10]}, {skill.targets_caught} of "
            f"{study.verification.target_count} earthquakes of M ≥ {study.target_magnitude:g} "
            f"fell in or beside a hotspot ({skill.alarm_share:.0%} of the area)."
        )
    return outcome


def _draw_targets(axes: Any, verification: HotspotVerification) -> None:
    size = 9.0 if verification.target_count <= 50 else 5.0
    for near, label, marker, colour in (
        (True, "In or beside a hotspot", "o", _OURS),
        (False, "Missed", "^", INK),
    ):
        places = [(e.latitude, e.longitude) for e in verification.targets if e.near_hotspot == near]
        if places:
            latitude, longitude = np.array(places).T
            sizes = np.full(len(places), size)
            draw_events(axes, latitude, longitude, sizes, label, marker=marker, edgecolors=colour)


def _draw_curves(
    figure: Figure,
    bottom_inches: float,
    study: HotspotStudy,
    same_cell: HotspotComparison,
    moore: HotspotComparison,
) -> None:
    """ROC, gain and Molchan side by side. A dot marks the hotspots of the map."""
    step, smallest = (figure.get_figwidth() - 0.3) / 3, 1 / max(study.cell_count, 10)
    roc, gain, molchan = (
        add_axes(figure, 0.75 + n * step, bottom_inches + 0.95, step - 0.75, _PANEL_INCHES - 1.3)
        for n in range(3)
    )
    for comparison, dashes, rule in ((moore, "-", "with neighbours"), (same_cell, ":", "same cell")):
        maps = [("ri", comparison.relative_intensity, _REFERENCE)]
        if study.method != "ri":
            maps.append((study.method, comparison.forecast, _OURS))
        for method, skill, colour in maps:
            line = {"color": colour, "linestyle": dashes, "linewidth": 1.3}
            dot = {"color": colour, "marker": "o", "markersize": 4}
            _plot(
                roc, skill.roc.false_alarm_rate, skill.roc.hit_rate, label=f"{method.upper()}, {rule}", **line
            )
            _plot(molchan, skill.molchan.alarm_share, skill.molchan.miss_rate, **line)
            roc.plot(skill.table.false_alarm_rate or np.nan, skill.table.hit_rate or 0, **dot)
            missed = np.interp(skill.alarm_share, skill.molchan.alarm_share, skill.molchan.miss_rate)
            molchan.plot(skill.alarm_share, missed, **dot)
        ratios = np.array(comparison.gain.gain, dtype=float)
        gain.plot(comparison.gain.false_alarm_rate, ratios, color=INK, linestyle=dashes, linewidth=1.3)

    chance = {"color": MUTED, "linestyle": "--", "linewidth": 0.7}
    _plot(roc, (0, 1), (0, 1), label="Random, same cell", **chance)
    _plot(molchan, (0, 1), (1, 0), **chance)
    gain.axhline(1, **chance)
    for axes, title, across, up in (
        (roc, "ROC", "False alarm rate", "Hit rate"),
        (gain, "Gain over RI", "False alarm rate", "Ratio of hit rates"),
        (molchan, "Molchan", "Share of the area", "Share of earthquakes missed"),
    ):
        axes.set(xscale="log", xlim=(smallest, 1), ylim=(0, None) if axes is gain else (-0.02, 1.02))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_title(title, size=10, color=INK, loc="left")
        axes.set_xlabel(across, size=8, color=INK)
        axes.set_ylabel(up, size=8, color=INK)
    place = {
        "loc": "lower left",
        "bbox_to_anchor": (0.6, bottom_inches),
        "bbox_transform": figure.dpi_scale_trans,
    }
    roc.legend(**place, ncols=3, frameon=False, fontsize=8, labelcolor=INK, borderaxespad=0)


def _plot(axes: Any, x: tuple[float, ...], y: tuple[float, ...], **style: Any) -> None:
    """Add points along each straight piece, since it bends on a logarithmic axis."""
    along = np.linspace(0, len(x) - 1, 200 * (len(x) - 1) + 1)
    axes.plot(*(np.interp(along, np.arange(len(x)), values) for values in (x, y)), **style)
