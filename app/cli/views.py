"""Catalogues, forecasts and publications as readable tables."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from app.cli.output import note, percent, say, table
from app.operations.answers import (
    Chances,
    Forecast,
    ForecastHistory,
    Header,
    PlaceProbability,
    WaitingAnswer,
    WaitingTime,
)
from app.operations.archive import Publication, Publications
from app.operations.events import EventPage
from app.operations.ingest import Summary
from app.operations.maps import MapAnswer
from app.operations.models import ModelInfo, Models, StateHistory
from app.operations.status import RegionInfo


def flags(answer: Mapping[str, Any]) -> list[str]:
    """What must be known about an answer before its numbers are used."""
    through = answer.get("catalog_through")
    texts = {
        "simulated": "SIMULATED earthquakes, not real ones.",
        "stale": f"STALE: the catalogue is whole only through {through}."
        if through
        else "No period is covered.",
        "in_sample": "In sample: the fit saw data from after the forecast time.",
    }
    return [text for flag, text in texts.items() if answer.get(flag)] + [
        f"Warning: {w}" for w in answer.get("warnings", ())
    ]


def regions(infos: Sequence[RegionInfo]) -> None:
    table(
        ("Region", "Ready", "Stale", "Simulated", "Events", "Catalogue through", "Models", "Best map"),
        (
            (
                r.name,
                r.ready,
                r.stale,
                r.simulated,
                r.event_count,
                r.catalog_through,
                len(r.models),
                r.best_model,
            )
            for r in infos
        ),
    )
    say(*(text for info in infos for text in (info.reason, *info.warnings) if text))


def ingested(summary: Summary) -> None:
    counts = (
        f"{getattr(summary, name)} {name}"
        for name in ("added", "revised", "unchanged", "removed", "excluded")
    )
    say(f"{summary.region}: {', '.join(counts)}.")
    say(*(f"  excluded {count}: {reason}" for reason, count in summary.exclusions.items()))
    say(
        f"The catalogue is whole through {summary.catalog_through}."
        if summary.catalog_through
        else "No period is covered yet."
    )


def events(page: EventPage) -> None:
    say(*flags(vars(page)))
    table(
        ("Time", "Magnitude", "Latitude", "Longitude", "Depth km", "Mainshock", "Id"),
        (
            (e.time, e.magnitude, f"{e.latitude:.3f}", f"{e.longitude:.3f}", e.depth_km, e.mainshock, e.id)
            for e in page.events
        ),
    )
    say(f"{len(page.events)} events." + (f" For more, pass --cursor {page.next}" if page.next else ""))


def models(listing: Models) -> None:
    say(*flags(vars(listing)))
    table(
        ("Model", "Answers", "Target", "Version", "Trained", "Events", "Log-likelihood", "BIC", "Note"),
        (
            (
                m.name,
                ", ".join(m.answers),
                m.target,
                m.version,
                _trained(m),
                m.event_count,
                m.log_likelihood,
                m.bic,
                _remark(m),
            )
            for m in listing.models
        ),
    )


def model(info: ModelInfo) -> None:
    say(f"{info.name}: {info.description}")
    models(Models("", info.simulated, (info,)))
    parameters, intervals = info.parameters or {}, (info.diagnostics or {}).get("intervals")
    if "transition" in parameters:
        means = parameters["means_days"]
        ranges = (
            zip(intervals["low"]["means_days"], intervals["high"]["means_days"], strict=True)
            if intervals
            else ()
        )
        spans = [f"{low:.3g} to {high:.3g}" for low, high in ranges] or [None] * len(means)  # type: ignore[list-item]
        table(
            ("State", "Mean days", "95% interval", *(f"To {n}" for n in range(len(means)))),
            (
                (n, means[n], spans[n], *(f"{p:.3f}" for p in row))
                for n, row in enumerate(parameters["transition"])
            ),
        )
    else:
        table(("Parameter", "Value"), _scalars(parameters))
    if check := info.rate_check:
        say(
            f"The last {check.gaps} gaps ran at {check.rate_ratio:.2f} times the model's rate "
            f"(p = {check.rate_p_value:.2g}; for their shape, p = {check.shape_p_value:.2g})."
        )


def states(decoded: StateHistory) -> None:
    say(*flags(vars(decoded)))
    table(
        ("Gap ending", "Event", "State", "Mean days", "Posterior"),
        (
            (g.time, g.id, g.state, decoded.means_days[g.state], percent(g.probabilities[g.state]))
            for g in decoded.gaps
        ),
    )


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


def publication(day: Publication) -> None:
    say(f"{day.region}, {day.date}: {day.status.replace('_', ' ')}, issued {day.issued_at}", day.summary)
    forecasts: list[Any] = day.forecasts
    table(
        ("Model", "Target", "1 d", "5 d", "10 d"),
        ((f["model"], f["target"], *(percent(h["probability"]) for h in f["horizons"])) for f in forecasts),
    )
    table(("Map", "Expected in a day"), ((each.model, each.total) for each in day.maps))
    say(
        *(f"Without {name}: {reason}" for name, reason in day.missing.items()),
        f"Content hash {day.content_hash}",
    )


def publications(listing: Publications) -> None:
    say(*flags(vars(listing)))
    table(
        ("Date", "Status", "Issued", "Catalogue revision", "Hash"),
        (
            (p.date, p.status, p.issued_at, p.catalog_revision, p.content_hash[:12])
            for p in listing.publications
        ),
    )
    say(f"{len(listing.publications)} publications.")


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


def _trained(info: ModelInfo) -> str | None:
    return (
        f"{info.train_start[:10]} to {info.train_end[:10]}" if info.train_start and info.train_end else None
    )


def _remark(info: ModelInfo) -> str | None:
    if info.failure or not info.version:
        return info.failure or "not fitted"
    return "recent gaps do not fit" if info.rate_check and info.rate_check.rate_changed else None


def _scalars(values: Mapping[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    rows = []
    for name, value in values.items():
        if isinstance(value, dict):
            rows += _scalars(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            rows.append((prefix + name, value))
    return rows
