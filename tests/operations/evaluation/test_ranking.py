from dataclasses import asdict

import pytest

from app.operations.evaluation import scores
from app.operations.evaluation.ranking import next_ranking
from app.operations.snapshot import ranking_history
from app.scoring.results import Comparison, Interval


def record(advantage, events=500):
    """`clustering` leads `hmm-quadrants` by `advantage`, give or take 0.1."""
    interval = Interval(advantage - 0.1, advantage + 0.1)
    lead = Comparison("clustering", "hmm-quadrants", "maps", 1, 900, events, advantage, interval)
    models = [{"model": name, "maps": {"gain": {"events": events}}} for name in (lead.model, lead.reference)]
    return {"models": models, "comparisons": [asdict(lead)]}


@pytest.mark.parametrize(
    ("standing", "on_time", "backtest", "best"),
    [
        ([], [], [record(0.05)], "hmm-quadrants"),
        ([], [], [record(0.2)], "clustering"),
        (["clustering", "hmm-quadrants"], [record(-0.05)], [record(-1)], "clustering"),
        (["clustering", "hmm-quadrants"], [record(-0.2)], [record(1)], "hmm-quadrants"),
        (["clustering", "hmm-quadrants"], [record(-0.2, events=99)], [record(1)], "clustering"),
        (["clustering"], [], [{"models": record(0)["models"]}], "clustering"),
    ],
)
def test_the_best_model_changes_only_on_a_real_difference(standing, on_time, backtest, best):
    assert next_ranking(standing, on_time, backtest)[0] == best


def test_an_undated_ranking_counts_from_the_end_of_what_it_scored():
    old = {
        "signature": "s",
        "models": ["etas"],
        "retrospective": {"end_days": 90},
        "scores": {"days": [[0, 99]]},
    }
    (entry,) = ranking_history(old, "s")
    assert (entry["since_days"], entry["models"]) == (100, ["etas"])
    assert ranking_history(old, "other settings") == []
    overwritten = old | {"history": [entry | {"since_days": 120}], "models": ["ensemble"]}
    assert [each["models"] for each in ranking_history(overwritten, "s")] == [["etas"], ["ensemble"]]


def test_a_past_time_uses_the_ranking_of_that_time(local):
    local.fitted(("hmm-quadrants", "clustering"))
    times = []
    for advantage in 1, 0, -1:
        times.append(local.clock())
        local.poll(hours=1)
        basis = {"signature": local.config.signature}
        scores._store(local.service, local.config, "retrospective", {"records": [record(advantage)]}, basis)
    first = [local.context(at).aftershock_models[0] for at in (*times, None)]
    assert first == ["hmm-quadrants", "clustering", "clustering", "hmm-quadrants"]
    assert len(local.snapshot().document("ranking")["history"]) == 2
