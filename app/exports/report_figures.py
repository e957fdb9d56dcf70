"""The figures of a backtest report. Each function draws scores or forecasts that were computed elsewhere."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, MaxNLocator
from numpy.typing import NDArray

from app.scoring.count_results import ShockCase
from app.scoring.maprecord import MapRecord
from app.scoring.plan import Plan
from app.scoring.results import Group, HorizonScores, InformationGain
from app.scoring.timing import TimingRecord
from app.seismicity.arrays import Floats
from app.seismicity.catalog import Catalog

FORECAST, OBSERVED, FAINT, INK = "#1f5f99", "#c2410c", "#e3e7eb", "#3d4752"
_WIDTH_INCHES, _COLUMNS = 9.6, 4


def data_uri(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=160, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(buffer.getvalue()).decode()


def gaps(events: Catalog, plan: Plan) -> Figure:
    """Chambers et al., Figure 2."""
    figure, (axes,) = _panels(1, 2.8)
    for start, end, colour, label in (
        (plan.train_start_days, plan.train_end_days, FAINT, "training"),
        (plan.start_days, plan.end_days, "#fdebd7", "forecasts"),
    ):
        axes.axvspan(*_dates(np.array([start, end])), color=colour, label=label, linewidth=0)
    axes.plot(_dates(events.time_days[1:]), np.diff(events.time_days), ".", color=FORECAST, markersize=3)
    axes.set(ylabel="Days since the previous event", ylim=(0, None))
    _date_axis(axes)
    figure.legend(loc="outside upper right", ncols=2, frameon=False, fontsize=9)
    return figure


def sorted_forecasts(probabilities: Floats, groups: Sequence[Group]) -> Figure:
    """Chambers et al., Figure 3."""
    figure, (axes,) = _panels(1, 2.6)
    axes.plot(np.arange(1, len(probabilities) + 1), np.sort(probabilities), color=FORECAST)
    if len(groups) > 1:
        axes.axhline(
            groups[0].highest, color=INK, linestyle="--", linewidth=0.8, label="top of the low group"
        )
        axes.legend(frameon=False, fontsize=9, loc="upper left")
    axes.set(xlabel="Forecasts, lowest first", ylabel="Forecast")
    axes.yaxis.set_major_formatter(_percent)
    return figure


def group_boxes(panels: Sequence[tuple[str, Sequence[Group]]]) -> Figure:
    """Chambers et al., Figures 4–6, 8 and 9: a panel for each title."""
    figure, all_axes = _panels(len(panels), 3.0)
    for axes, (title, groups) in zip(all_axes, panels, strict=True):
        for x, group in enumerate(groups):
            axes.vlines(x - 0.12, group.lowest, group.highest, color=FORECAST, linewidth=1)
            axes.fill_between(
                [x - 0.26, x + 0.02], group.lower_quartile, group.upper_quartile, color="#9dc1e0", zorder=2
            )
            axes.hlines(group.median, x - 0.26, x + 0.02, color=FORECAST, linewidth=2, zorder=3)
        _observed(axes, [x + 0.18 for x in range(len(groups))], groups)
        axes.set_xticks(range(len(groups)), [group.name for group in groups])
        axes.set_xlim(-0.6, len(groups) - 0.4)
        axes.set_title(title, fontsize=10)
    return figure


def series(record: TimingRecord, events: Catalog) -> Figure:
    """Chambers et al., Figure 7."""
    figure, all_axes = _panels(len(record.horizons_days), 1.5, columns=1, share_x=True)
    dates = _dates(record.times_days)
    for column, (axes, days) in enumerate(zip(all_axes, record.horizons_days, strict=True)):
        axes.plot(dates, record.probabilities[:, column], color=FORECAST, linewidth=0.7)
        axes.plot(dates, record.baseline_probabilities[:, column], "--", color=INK, linewidth=0.8)
        axes.set_ylabel(horizon_name(days))
        axes.yaxis.set_major_formatter(_percent)
    last = all_axes[-1]
    low, high = last.get_ylim()
    last.set_ylim(low - 0.15 * (high - low), high)
    across = last.get_xaxis_transform()
    last.vlines(_dates(events.time_days), 0, 0.1, transform=across, color=OBSERVED, linewidth=0.4)
    _date_axis(last)
    return figure


def reliability(horizons: Sequence[HorizonScores]) -> Figure:
    figure, all_axes = _panels(len(horizons), 3.2)
    for axes, horizon in zip(all_axes, horizons, strict=True):
        means = [group.mean for group in horizon.reliability]
        _observed(axes, means, horizon.reliability)
        axes.axline((means[0], means[0]), slope=1, color=INK, linestyle="--", linewidth=0.8)
        axes.set_xlabel("Mean forecast")
        axes.set_title(horizon_name(horizon.days), fontsize=10)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(_percent)
    all_axes[0].set_ylabel("Observed")
    return figure


def cumulative_gain(gains: Sequence[tuple[str, InformationGain]]) -> Figure:
    figure, (axes,) = _panels(1, 2.8)
    for number, (label, gain) in enumerate(gains):
        times = np.array([point.time.removesuffix("Z") for point in gain.cumulative], dtype="datetime64[us]")
        colour = (FORECAST, OBSERVED, "#2f7d5b", "#7a5195", INK)[number % 5]
        axes.plot(times, [point.nats for point in gain.cumulative], label=label, color=colour, linewidth=1.3)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.set_ylabel("Cumulative gain (nats)")
    _date_axis(axes)
    figure.legend(loc="outside upper right", ncols=min(len(gains), 6), frameon=False, fontsize=9)
    return figure


def expected_and_observed(record: MapRecord) -> Figure:
    """The sum of the maps under the cells that had earthquakes, and the same by magnitude."""
    figure, (place, size) = _panels(2, 4.4)
    region, rates, (cells, magnitude_bins) = record.latest.region, record.bin_counts(), record.observed()
    grid, by_cell = region.grid, rates.sum(axis=1)
    lattice = np.full(grid.mask.shape, np.nan)
    lattice[grid.mask] = np.maximum(by_cell, by_cell.max() * 1e-4)
    image = place.imshow(
        lattice.T,
        origin="lower",
        extent=(grid.west, grid.east, grid.south, grid.north),
        norm=LogNorm(by_cell.max() * 1e-4, by_cell.max()),
        cmap="Blues",
        aspect=1 / np.cos(np.radians((grid.south + grid.north) / 2)),
    )
    place.plot(grid.centre_longitude[cells], grid.centre_latitude[cells], ".", color=OBSERVED, markersize=2.5)
    place.set(xlabel="Longitude", ylabel="Latitude")
    place.grid(False)
    figure.colorbar(image, ax=place, shrink=0.8, label="Expected per cell")
    figure.set_layout_engine("constrained", w_pad=0.2)

    centres, by_magnitude = region.magnitude_edges + 0.05, rates.sum(axis=0)
    bins, counts = np.unique(magnitude_bins, return_counts=True)
    shown = (by_magnitude >= by_magnitude.max() * 1e-4) | (np.arange(len(centres)) <= bins.max(initial=0))
    size.semilogy(centres[shown], by_magnitude[shown], color=FORECAST, label="expected")
    size.semilogy(centres[bins], counts, "o", color=OBSERVED, markersize=4, label="observed")
    size.set(xlabel="Magnitude", ylabel="Earthquakes per bin")
    size.legend(frameon=False, fontsize=9)
    return figure


def ranges_after_shocks(cases: Sequence[ShockCase]) -> Figure:
    """Each forecast's median and ranges against the count that came, with a panel for each horizon."""
    horizons = sorted({case.days for case in cases})
    figure, all_axes = _panels(len(horizons), 2.4, columns=1)
    for axes, days in zip(all_axes, horizons, strict=True):
        shown = [case for case in cases if case.days == days]
        first = np.array([n == 0 or case.event_id != shown[n - 1].event_id for n, case in enumerate(shown)])
        x, width = np.arange(len(shown)) + first.cumsum(), min(6, 300 / len(shown))
        for name, colour, label in (
            ("range_95", "#c5daec", "95% range"),
            ("range_50", "#6ba3d0", "50% range"),
        ):
            low, high = np.array([getattr(case, name) for case in shown]).T
            axes.vlines(x, low, high, colour, linewidth=width, label=label)
        axes.plot(x, [case.median for case in shown], "_", color=FORECAST, ms=width + 2, label="median")
        axes.plot(
            x, [c.observed_count for c in shown], "o", color=OBSERVED, ms=max(width - 2, 2), label="came"
        )
        named = np.flatnonzero(first)[:: -(-int(first.sum()) // 10)]
        axes.set_xticks(x[named], [f"{shown[n].time[:10]}\nM{shown[n].magnitude:g}" for n in named])
        axes.set_yscale("symlog", linthresh=1, linscale=0.3)
        axes.set_ylim(-0.3, 1.5 * max(1, *(max(case.range_95[1], case.observed_count) for case in shown)))
        axes.yaxis.set_major_locator(
            FixedLocator([0, *(n * 10**power for power in range(6) for n in (1, 3))])
        )
        axes.yaxis.set_major_formatter("{x:,g}")
        axes.set_ylabel(f"Earthquakes in {horizon_name(days)}")
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=4, frameon=False)
    return figure


def horizon_name(days: float) -> str:
    return f"{days:g} day{'' if days == 1 else 's'}"


def _panels(
    count: int, row_inches: float, columns: int = _COLUMNS, share_x: bool = False
) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = -(-count // columns)
    figure = Figure(figsize=(_WIDTH_INCHES, row_inches * rows + 0.3), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, sharex=share_x).ravel().tolist()
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=9, colors=INK)
        axes.grid(axis="y", color=FAINT, linewidth=0.6)
        axes.set_axisbelow(True)
    for unused in panels[count:]:
        unused.remove()
    return figure, panels[:count]


def _observed(axes: Axes, positions: Sequence[float], groups: Sequence[Group]) -> None:
    intervals = [group.observed_interval for group in groups]
    axes.vlines(positions, [i.low for i in intervals], [i.high for i in intervals], OBSERVED, linewidth=1)
    axes.plot(positions, [group.observed for group in groups], "o", color=OBSERVED, markerfacecolor="white")
    axes.yaxis.set_major_formatter(_percent)


def _percent(value: float, _position: float) -> str:
    return f"{round(100 * value, 8):g}%"


def _dates(time_days: Floats) -> NDArray[Any]:
    return (time_days * 86_400).astype("datetime64[s]")


def _date_axis(axes: Axes) -> None:
    locator = AutoDateLocator()
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.margins(x=0.01)
