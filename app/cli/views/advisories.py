"""Aftershock advisories and their scores."""

from app.cli.output import percent, say, table
from app.scoring.advisories.scores import AdvisoryScores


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
        "The week's count: ranked probability score, and the share outside the 95% range",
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
