from dataclasses import replace

import pytest

from app.operations.evaluation import shock_replay
from app.operations.evaluation.scores import score_publications, track_record
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.maps import rate_map
from app.operations.publishing.publish import publish


def replayed(site):
    score_publications(site.service, site.config)
    replay = track_record(site.service, site.config).replay
    return replay and {each["model"]: each["after_large_shocks"] for each in replay["models"]}


def test_the_replay_scores_what_the_service_said_at_the_time(local, monkeypatch):
    local.fitted(("hmm-quadrants",))
    publish(local.service, local.config)
    assert replayed(local) is None  # the catalogue's large shocks all came before the first fit

    local.poll(minutes=10, seconds=30)
    local.agency.add("main", local.clock(), 36.1, -117.1, 6.3)
    local.poll(minutes=2)
    local.poll(minutes=1)
    said = [rate_map(local.context(), "hmm-quadrants").rate_map.total()]
    local.agency.revise("main", magnitude=6.8)
    local.agency.add("after", local.ago(minutes=-20), 36.1, -117.1, 5.2)
    local.poll(minutes=30)
    assert not fit_models(local.service, local.config)
    for minutes in 27, 23 * 60:
        local.poll(minutes=minutes)
        said.append(rate_map(local.context(), "hmm-quadrants").rate_map.total())
    local.poll(days=2)
    assert not fit_models(local.service, local.config)

    scores = replayed(local)["hmm-quadrants"]
    assert [case["expected_count"] for case in scores["cases"]] == pytest.approx(said, rel=1e-9)
    assert [(c["magnitude"], c["observed_count"]) for c in scores["cases"]] == [(6.3, 1), (6.8, 0), (6.8, 0)]
    assert (scores["overall"]["left_out"], scores["unreported"]) == (3, 0)

    monkeypatch.setattr(
        shock_replay, "forecast_counts", None
    )  # the forecasts are kept, and only scored again
    local.agency.revise("after", magnitude=3.7)
    local.poll(days=6)
    assert [case["observed_count"] for case in replayed(local)["hmm-quadrants"]["cases"]] == [0] * 6


def test_a_fit_of_an_older_kind_is_not_taken_for_poisson(local, monkeypatch):
    local.fitted(("clustering",))
    load = local.service.load
    monkeypatch.setattr(
        local.service,
        "load",
        lambda snapshot, fit: replace(load(snapshot, fit), outdated=fit.model == "clustering"),
    )
    local.agency.add("main", local.ago(minutes=-1), 36.1, -117.1, 6.3)
    local.poll(minutes=2)
    local.poll(days=2)
    publish(local.service, local.config)
    assert set(replayed(local)) == {"smoothed"}
    (record,) = track_record(local.service, local.config).records
    assert [each["model"] for each in record["models"] if each["counts"]] == ["smoothed"]
