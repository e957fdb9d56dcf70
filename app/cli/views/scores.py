"""Scores and studies as readable tables."""

from collections.abc import Iterator, Sequence
from typing import Any

import orjson

from app.cli.output import say, table
from app.cli.views.advisories import advisory_scores
from app.cli.views.flags import flags
from app.exports.encoding import to_json
from app.exports.report_tables import Table, case_table, comparison_table, count_tables, shock_summary
from app.models.registry import AFTERSHOCK_MODELS, MAP_BASELINE
from app.operations.evaluation.backtest import BacktestAnswer
from app.operations.evaluation.scores import Scores
from app.operations.evaluation.studies import HotspotAnswer, WindowAnswer
from app.scoring.results import Group

_GROUP_COLUMNS = ("Group", "Range", "Forecasts", "Mean", "Median", "Hits", "Observed", "95% interval")
_TESTS = (
    "number_test",
    "negative_binomial_test",
    "spatial_test",
    "magnitude_test",
    "conditional_likelihood_test",
)


def backtest(answer: BacktestAnswer) -> None:
    labels = "hindsight labels, which leak the future" if answer.hindsight else "the labels of each day"
    say(*flags(vars(answer)))
    say(f"{answer.model}: {answer.forecasts} daily forecasts from {answer.start[:10]}, with {labels}.")
    say(f"Trained from {answer.train_start[:10]} to {answer.train_end[:10]}.", "")
    for horizon in answer.timing.horizons if answer.timing else ():
        rows = list(_groups(horizon.groups))
        for zone in horizon.zones:
            rows += _groups(zone.groups, " ".join(filter(None, (zone.zone, zone.magnitude_class, ""))) + " ")
        table(_GROUP_COLUMNS, rows, f"Within {horizon.days:g} d")
    if answer.post_event:
        table(
            _GROUP_COLUMNS,
            _groups(answer.post_event.groups),
            f"Within {answer.post_event.days:g} d of each event",
        )
    plain = orjson.loads(to_json(answer))
    _skill([plain])
    if shocks := plain["after_large_shocks"]:
        _show(case_table(shocks))
    _show(comparison_table(plain["comparisons"], answer.model))


def scores(answer: Scores) -> None:
    say(*flags(vars(answer)))
    for record in orjson.loads(to_json([*answer.records, *filter(None, [answer.replay])])):
        seen = "; in sample, so they prove nothing" if record["in_sample"] else ""
        say(
            f"{record['status'].replace('_', ' ').capitalize()} forecasts, from the {record['source']}{seen}",
            "",
        )
        if record["source"] == "replay":
            say("Never published: made again from the catalogue and the fits of the time.", "")
        _skill(record["models"])
        if leader := _leader(record, answer.best_model):
            if shocks := leader["after_large_shocks"]:
                cases = case_table(shocks)
                _show(cases._replace(title=f"{leader['model']}. {cases.title}"))
            _show(comparison_table(record["comparisons"], leader["model"]))
    if answer.advisories:
        say("Issued aftershock advisories, beside the USGS's method", "")
        advisory_scores(answer.advisories)
    if not answer.records:
        say("Nothing has been published yet. --retrospective backtests the last years.")
    if answer.best_model:
        say(f"The best map model is {answer.best_model}.")


def hotspots(study: HotspotAnswer) -> None:
    say(*flags(vars(study)))
    say(
        f"{study.method}: {study.hotspot_count} hotspots among {study.cell_count} cells, from "
        f"{study.event_count} "
        f"events of M{study.min_magnitude:g} or more; t0 {study.t0[:10]}, t1 {study.t1[:10]}, t2 "
        f"{study.t2[:10]}."
    )
    top = ((f"{h.latitude:g}", f"{h.longitude:g}", h.score, h.event_count) for h in study.hotspots[:10])
    table(("South edge", "West edge", "Score", "Events"), top)
    if check := study.verification:
        say(
            f"{check.target_count} earthquakes of M{study.target_magnitude:g} or more followed by "
            f"{check.until[:10]}."
        )
        table(
            (
                "Rule",
                "Map",
                "Caught",
                "a",
                "b",
                "c",
                "d",
                "Hit rate",
                "False alarm rate",
                "ROC area",
                "Molchan skill",
            ),
            (
                (
                    rule,
                    name,
                    skill.targets_caught,
                    *vars(skill.table).values(),
                    skill.roc.area,
                    skill.molchan.area_skill,
                )
                for rule, both in (("same cell", check.same_cell), ("Moore", check.moore))
                if both
                for name, skill in {study.method: both.forecast, "ri": both.relative_intensity}.items()
            ),
        )


def window(study: WindowAnswer) -> None:
    low, high = study.near_best_hours
    say(*flags(vars(study)))
    say(
        f"From {study.event_count} events of M{study.min_magnitude:g} or more, the best window is "
        f"{study.best_hours:.3g} hours ({low:.3g} to {high:.3g} do nearly as well).",
        f"Its count tells {study.best_bits:.3f} bits about the next gap; the previous gap tells "
        f"{study.previous_gap_bits:.3f}.",
    )
    table(("Window hours", "Bits"), list(zip(study.curve.window_hours, study.curve.bits, strict=True))[::2])
    table(
        ("Period", "After magnitude", "Gaps", "Best hours", "Bits"),
        ((p.period, p.after_magnitude, p.gap_count, p.best_hours, p.best_bits) for p in study.periods),
    )


def _groups(groups: Sequence[Group], prefix: str = "") -> Iterator[tuple[object, ...]]:
    for g in groups:
        interval = f"{g.observed_interval.low:.4f} to {g.observed_interval.high:.4f}"
        forecasts = f"{g.lowest:.4f} to {g.highest:.4f}", g.forecasts, f"{g.mean:.4f}", f"{g.median:.4f}"
        yield prefix + g.name, *forecasts, g.hits, f"{g.observed:.4f}", interval


def _skill(models: list[dict[str, Any]]) -> None:
    timed = [(each["model"], each["timing"]) for each in models if each["timing"]]
    table(
        ("Model", "Target", "Days", "Scored", "Brier", "Poisson's", "Gain", "95% interval", "Provisional"),
        (
            (
                name,
                t["target"],
                h["days"],
                h["scored"],
                h["brier"],
                h["baseline_brier"],
                *_gain(h["gain"]),
                t["provisional"],
            )
            for name, t in timed
            for h in t["horizons"]
        ),
        "Timing: gain over Poisson, in nats per forecast that an event followed",
    )
    mapped = [(each["model"], each["maps"]) for each in models if each["maps"]]
    reference = next((m["gain"]["reference"] for _, m in mapped if m["gain"]), MAP_BASELINE)
    table(
        ("Model", "Days", "Expected", "Observed", "Gain", "95% interval", "N", "NB", "S", "M", "CL"),
        (
            (
                name,
                m["scored"],
                m["expected_count"],
                m["observed_count"],
                *_gain(m["gain"]),
                *(_verdict(m[t]) for t in _TESTS),
            )
            for name, m in mapped
        ),
        f"Next-day maps: gain over {reference}, in nats per earthquake, and CSEP tests",
    )
    for each in count_tables(models):
        _show(each)
    if shocks := [each["after_large_shocks"] for each in models if each["after_large_shocks"]]:
        say(shock_summary(max(shocks, key=lambda each: each["overall"]["scored"])), "")


def _leader(record: dict[str, Any], best: str | None) -> dict[str, Any] | None:
    """The map model whose cases and comparisons are shown: the best, or the first in order of preference."""
    mapped = {each["model"]: each for each in record["models"] if each["maps"] or each["after_large_shocks"]}
    return next((mapped[name] for name in (best, *AFTERSHOCK_MODELS, *mapped) if name in mapped), None)


def _show(scores: Table) -> None:
    if scores.rows:
        say(scores.title)
        table(scores.columns, scores.rows)


def _gain(gain: dict[str, Any] | None) -> tuple[str | None, str | None]:
    if not gain or gain["per_event"] is None:
        return None, None
    interval = gain["per_event_interval"]
    return f"{gain['per_event']:+.3f}", interval and f"{interval['low']:+.3f} to {interval['high']:+.3f}"


def _verdict(test: dict[str, Any] | None) -> str | None:
    return None if test is None else "pass" if test["passed"] else "fail"
