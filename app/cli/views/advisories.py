"""Aftershock advisories and their scores."""

import textwrap

from app.cli.output import percent, say, table
from app.cli.views.flags import flags
from app.operations.advisories.answers import Advisories, Advisory, MagnitudeForecast
from app.operations.advisories.backtest import AdvisoryBacktest
from app.scoring.advisories.scores import AdvisoryScores


def advisory(answer: Advisory) -> None:
    say(
        *textwrap.wrap(answer.summary, 80),
        *flags({"in_sample": answer.in_sample, "warnings": answer.warnings}),
    )
    if not answer.periods:
        return
    rows = list(
        zip(*((*period.magnitudes, period.above_mainshock) for period in answer.periods), strict=True)
    )
    names = [f"M{row[0].magnitude:g}{' *' if row[0].extrapolated else ''}" for row in rows]
    names[-1] = f"As large, {names[-1]}"
    labels = [period.label for period in answer.periods]
    say("")
    table(
        ("From", *labels),
        ((name, *(percent(each.probability) for each in row)) for name, row in zip(names, rows, strict=True)),
        "The chance of at least one",
    )
    table(
        ("From", "So far", *labels),
        (
            (name, seen.count, *map(_number, row))
            for name, seen, row in zip(names, answer.observations, rows, strict=False)
        ),
        "How many: the median (95% range)",
    )
    if rows[0][0].extrapolated:
        say(f"* Extrapolated: the catalogue is complete only from about M{answer.completeness_magnitude:g}.")
    circle = answer.circle
    say(
        f"Within {circle.radius_km:.0f} km of {circle.latitude:.2f}, {circle.longitude:.2f}, from "
        f"{answer.periods[0].start}.",
        f"By {answer.model} ({answer.model_version}). For research; not an official warning.",
    )


def _number(row: MagnitudeForecast) -> str:
    low, high = row.count_range
    return f"{row.median:,} ({low:,}–{high:,})"


def advisories(page: Advisories) -> None:
    say(*flags(vars(page)))
    table(
        ("Event", "Time", "Earthquake", "Status", "Issued", "M5 in a week", "As large or larger"),
        (
            (
                each.event_id,
                each.mainshock.time[:16].replace("T", " "),
                each.title,
                each.status,
                each.latest and f"{each.latest.at[:16].replace('T', ' ')} (version {each.latest.version})",
                percent(week.probability_m5) if (week := each.latest and each.latest.headline) else None,
                percent(week.probability_larger) if week else None,
            )
            for each in page.advisories
        ),
    )
    say(f"{len(page.advisories)} sequences{'; --limit shows more' if page.next else ''}.")


def backtest(result: AdvisoryBacktest) -> None:
    say(
        *flags(vars(result)),
        f"{result.model} beside {result.baseline}: {result.advisories} advisories for mainshocks from "
        f"M{result.min_magnitude:g}, {result.start[:10]} to {result.end[:10]}, counting "
        f"M{result.count_magnitude:g} and up.",
    )
    advisory_scores(result.scores)


def advisory_scores(scores: AdvisoryScores | None) -> None:
    if scores is None:
        say("No advisory has a whole week to be scored on.")
        return
    groups = filter(None, (scores.overall, *scores.by_lag, scores.from_magnitude_7))
    table(
        (
            "Advisories",
            "Number",
            "Score",
            "Baseline",
            "Skill",
            "95% interval",
            "Outside",
            "Above",
            "Baseline",
        ),
        (
            (
                each.group,
                each.advisories,
                each.score,
                each.baseline_score,
                None if each.skill is None else f"{each.skill:+.1%}",
                each.skill_interval and f"{each.skill_interval.low:+.1%} to {each.skill_interval.high:+.1%}",
                *(f"{share:.1%}" for share in (each.outside, each.above, each.baseline_outside)),
            )
            for each in groups
        ),
        "The count: ranked probability score, and the share outside the 95% range",
    )
    larger = scores.larger
    table(
        ("Chance", "Advisories", "Expected", "Observed"),
        (
            (f"{percent(each.low)} to {each.high:.1%}", each.advisories, each.expected, each.observed)
            for each in larger.calibration
        ),
        "An earthquake as large or larger",
    )
    say(
        f"{larger.observed} came; {larger.expected:.1f} were expected, and {larger.baseline_expected:.1f} by "
        f"the baseline. Brier score {larger.brier:.5f}; baseline {larger.baseline_brier:.5f}.",
        "",
    )
