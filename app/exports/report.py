"""A backtest as one HTML page that needs no other file and no network."""

from dataclasses import asdict

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.exports import report_tables
from app.scoring.backtest import Backtest
from app.scoring.results import Interval, ZoneScores


def render_report(
    result: Backtest,
    region_title: str | None = None,
    description: str = "",
    simulated: bool = False,
    warnings: tuple[str, ...] = (),
) -> str:
    """The tables and figures of a backtest. `description` says what the model is."""
    environment = Environment(
        loader=PackageLoader("app.exports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=_number, interval=_interval, when=_when, zone_name=_zone_name)
    return environment.get_template("report.html").render(
        scores=result.scores,
        region=region_title or result.latest.region.name,
        description=description,
        simulated=simulated,
        warnings=warnings,
        plain=asdict(result.scores),
        tables=report_tables,
        figures=_figures(result),
    )


def _figures(result: Backtest) -> dict[str, str]:
    """Every figure that the backtest has the data for, as a data URI."""
    from app.exports import report_figures as draw  # Matplotlib is slow to import

    scores, plan, figures = result.scores, result.plan, {}
    if scores.timing and result.timing:
        events = result.latest.targets(scores.timing.target)
        horizons = [horizon for horizon in scores.timing.horizons if horizon.scored]
        figures["gaps"] = draw.gaps(events.between(plan.train_start_days, plan.end_days), plan)
        figures["series"] = draw.series(result.timing, events.between(plan.start_days, plan.end_days))
        if horizons:
            shortest = result.timing.probabilities[:, result.timing.horizons_days.index(horizons[0].days)]
            figures["sorted"] = draw.sorted_forecasts(shortest, horizons[0].groups)
            figures["groups"] = draw.group_boxes([(draw.horizon_name(h.days), h.groups) for h in horizons])
            figures["reliability"] = draw.reliability(horizons)
        if gains := [(draw.horizon_name(h.days), h.gain) for h in horizons if h.gain]:
            figures["timing_gain"] = draw.cumulative_gain(gains)
        for horizon in horizons:
            if panels := [(_zone_name(zone), zone.groups) for zone in horizon.zones if zone.groups]:
                figures[f"zones {horizon.days}"] = draw.group_boxes(panels)
    if scores.maps and result.maps:
        if scores.maps.expected_count > 0:
            figures["map"] = draw.expected_and_observed(result.maps)
        if gain := scores.maps.gain:
            figures["map_gain"] = draw.cumulative_gain([(f"over {gain.reference}", gain)])
    if scores.after_large_shocks and scores.after_large_shocks.cases:
        figures["shocks"] = draw.ranges_after_shocks(scores.after_large_shocks.cases)
    return {name: draw.data_uri(figure) for name, figure in figures.items()}


def _number(value: float | None, form: str = ",") -> str:
    return "n/a" if value is None else format(value, form).replace("-", "−")


def _interval(interval: Interval | None, form: str) -> str:
    return "n/a" if interval is None else f"{_number(interval.low, form)} to {_number(interval.high, form)}"


def _when(time: str) -> str:
    return time.removesuffix("T00:00:00Z")


def _zone_name(zone: ZoneScores) -> str:
    return ", ".join(part for part in (zone.zone, zone.magnitude_class) if part)
