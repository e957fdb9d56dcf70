"""Forecasts and maps."""

from collections.abc import Sequence
from pathlib import Path

from app.cli.output import note, percent, say, table
from app.cli.views.flags import flags
from app.operations.forecasting.answers import (
    Chances,
    Forecast,
    ForecastHistory,
    Header,
    PlaceProbability,
    WaitingAnswer,
    WaitingTime,
)
from app.operations.forecasting.maps import MapAnswer


def forecast(answer: Forecast) -> None:
    say(answer.summary, "")
    _heading(answer)
    if event := answer.last_event:
        say(f"Last: M{event.magnitude:g} at {event.time}, {answer.elapsed_days:.2f} days before.")
    say("")
    _chances("Mainshocks" if answer.target == "mainshocks" else "All earthquakes", answer.horizons)
    if answer.all_earthquakes:
        _chances(f"All earthquakes, by {answer.all_earthquakes.model}", answer.all_earthquakes.horizons)
    table(
        ("Days", "Zone", "Class", "Probability", "Next event", "Expected"),
        (
            (
                h.days,
                z.zone,
                z.magnitude_class,
                percent(z.probability),
                percent(z.next_event_probability),
                z.expected_count,
            )
            for h in answer.horizons
            for z in (*h.zones, *h.magnitude_classes)
        ),
    )
    _wait(answer.waiting_time)


def waiting(answer: WaitingAnswer) -> None:
    _heading(answer)
    _wait(answer)
    table(
        ("Days since the last", "Mean wait in days"),
        ((point.elapsed_days, point.mean_days) for point in answer.curve[::4]),
    )


def history(series: ForecastHistory) -> None:
    say(
        *flags(vars(series)),
        f"{series.model} for {series.region}: {series.target} from M{series.min_magnitude:g}",
    )
    days = [f"{h.days:g} d" for point in series.points[:1] for h in point.horizons]
    table(
        ("At", *days, "Stale", "In sample"),
        (
            (p.at, *(percent(h.probability) for h in p.horizons), p.stale or None, p.in_sample or None)
            for p in series.points
        ),
    )


def place(answer: PlaceProbability) -> None:
    say(answer.summary, "")
    _heading(answer)


def written_map(answer: MapAnswer, path: Path) -> None:
    header = answer.header
    note(
        f"Wrote {path}: {header['model']} expects {answer.rate_map.total():.4g} events ({header['target']}) "
        f"from M{header['min_magnitude']:g} in the {header['days']:g} d after {header['at']}.",
        *flags(header),
    )


def _heading(answer: Header) -> None:
    say(
        f"{answer.model} {answer.model_version} at {answer.at}: {answer.target} from "
        f"M{answer.min_magnitude:g}"
    )
    say(*flags(vars(answer)))


def _chances(title: str, horizons: Sequence[Chances]) -> None:
    ranges = ["{} to {}".format(*h.count_range) if h.count_range else None for h in horizons]
    table(
        ("Days", "Probability", "Usual", "Poisson", "Expected", "95% count"),
        (
            (
                h.days,
                *map(percent, (h.probability, h.usual_probability, h.baseline_probability)),
                h.expected_count,
                span,
            )
            for h, span in zip(horizons, ranges, strict=True)
        ),
        title,
    )


def _wait(wait: WaitingTime) -> None:
    low, median, high = (wait.quantiles_days[level] for level in ("0.025", "0.5", "0.975"))
    say(
        f"Wait for the next, in days: mean {wait.mean_days:.3g}, variance {wait.variance_days2:.4g}, "
        f"median {median:.3g}, 95% from {low:.2g} to {high:.3g}."
    )
