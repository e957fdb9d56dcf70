"""Models and their fits."""

from collections.abc import Mapping
from typing import Any

from app.cli.output import percent, say, table
from app.cli.views.flags import flags
from app.operations.forecasting.models import ModelInfo, Models, StateHistory


def models(listing: Models) -> None:
    _table(listing)
    say(*(f"{m.name}: {note}" for m in listing.models if (note := (m.diagnostics or {}).get("capped"))))


def _table(listing: Models) -> None:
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
    _table(Models("", info.simulated, (info,)))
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
