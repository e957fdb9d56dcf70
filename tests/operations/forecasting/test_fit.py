from dataclasses import replace
from datetime import timedelta

import pytest

from app.errors import InvalidInput, NotReady, UnknownName
from app.models.baselines.poisson import Poisson
from app.models.registry import MODELS
from app.operations.forecasting.fit import fit_models, fits_due
from app.operations.forecasting.models import describe_model, state_history
from app.operations.status import describe_region
from tests.support.world import quakes, region_table


def spoil(monkeypatch, name, change):
    spec = MODELS[name]
    monkeypatch.setitem(MODELS, name, replace(spec, fit=lambda training: change(spec.fit(training))))


def test_too_little_data_leaves_the_region_serving_the_models_that_did_fit(site):
    site.load(quakes(years=3), through=site.clock())
    failures = fit_models(site.service, site.config)
    assert list(failures) == ["hmm-quadrants"]
    assert "at least 200 gaps" in failures["hmm-quadrants"]
    assert site.forecast().model == "hmm-2"
    with pytest.raises(NotReady, match="at least 200 gaps"):
        site.forecast("hmm-quadrants")
    assert fits_due(site.snapshot()) == []


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda fit: replace(fit, converged=False), "did not converge"),
        (lambda fit: replace(fit, model=Poisson({"mainshocks": float("nan")})), "not a finite number"),
        (lambda fit: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_an_unsound_fit_leaves_the_last_good_one_active(local, monkeypatch, change, reason):
    local.fitted()
    before = local.forecast()
    spoil(monkeypatch, "hmm-2", change)
    assert reason in fit_models(local.service, local.config)["hmm-2"]
    assert local.forecast() == before
    assert reason in describe_model(local.service, local.config, "hmm-2").failure


def test_a_past_forecast_uses_the_fit_that_was_active_then(site):
    site.fitted()
    site.poll(days=2)
    fit_models(site.service, site.config, ["hmm-2"])
    now, yesterday, long_ago = (site.forecast(at=at) for at in (None, site.ago(days=1), site.ago(days=900)))
    assert [(each.model_version[0], each.in_sample) for each in (now, yesterday, long_ago)] == [
        ("2", False),
        ("1", False),
        ("2", True),
    ]


def test_refits_come_due_with_age_but_not_for_a_window_chosen_by_hand(local):
    local.fitted()
    local.poll(days=29)
    assert fits_due(local.snapshot()) == []
    local.poll(days=2)
    assert fits_due(local.snapshot()) == ["poisson", "hmm-2"]
    fit_models(local.service, local.config, ["hmm-2"], end=local.ago(days=1000))
    assert fits_due(local.snapshot()) == ["poisson"]


def test_filling_the_training_window_calls_for_a_refit(local):
    local.configure(region_table(models=["hmm-2"]))
    rows = quakes()
    local.load(rows[600:])
    fit_models(local.service, local.config)
    local.load(rows)
    assert fits_due(local.snapshot()) == ["poisson", "hmm-2"]


def test_the_axes_are_fixed_at_the_first_fit(local):
    local.fitted(["hmm-east-west"])
    zones = describe_region(local.service, local.config).zones
    axes = describe_model(local.service, local.config, "hmm-east-west").parameters["axes"]
    fit_models(local.service, local.config, start=local.ago(days=2500))
    refit = describe_model(local.service, local.config, "hmm-east-west")
    assert (refit.version[0], refit.parameters["axes"]) == ("2", axes)
    assert describe_region(local.service, local.config).zones == zones


def test_named_zones_get_a_model_with_criteria_intervals_and_states(local):
    local.fitted(["hmm-zones"], extra="zones.coast = [[-120, 33], [-118, 33], [-118, 39], [-120, 39]]")
    coast, other = local.forecast("hmm-zones").horizons[2].zones
    assert (coast.zone, other.zone) == ("coast", "other")
    assert coast.expected_count / other.expected_count == pytest.approx(0.5, abs=0.2)
    assert (coast.usual_probability, other.usual_probability) == pytest.approx(
        (coast.probability, other.probability), abs=0.08
    )
    info = describe_model(local.service, local.config, "hmm-zones")
    assert info.aic == pytest.approx(2 * 23 - 2 * info.log_likelihood)  # the paper's 23 parameters
    assert len(info.diagnostics["intervals"]["low"]["means_days"]) == 4
    decoded = state_history(local.service, local.config, "hmm-zones").gaps
    assert [gap.id for gap in decoded] == [
        event.id for event in local.events(mainshocks=True, min_magnitude=4)[1:]
    ]


def test_a_long_silence_shows_as_a_change_of_rate(local):
    local.fitted()
    assert not describe_model(local.service, local.config, "hmm-2").rate_check.rate_changed
    start = local.clock()
    local.clock.advance(days=800)
    local.load([], start=start, through=local.clock())
    check = describe_model(local.service, local.config, "hmm-2").rate_check
    assert check.rate_changed
    assert check.rate_ratio < 0.6


def test_bad_requests_name_their_cause(local):
    with pytest.raises(NotReady, match="no catalogue"):
        fit_models(local.service, local.config)
    local.load(quakes(years=3))
    with pytest.raises(UnknownName, match="Known: poisson, hmm-2"):
        fit_models(local.service, local.config, ["hmm-9"])
    with pytest.raises(InvalidInput, match="training window"):
        fit_models(local.service, local.config, start=local.ago(days=5), end=local.ago(days=9))


def test_a_fit_with_hindsight_is_in_sample_until_the_shock_that_relabelled_its_window(local):
    local.configure(region_table(models=["hmm-2"]))
    start, end, shock = local.ago(days=5000), local.ago(days=100), local.ago(days=60)
    rows = [row for row in quakes() if row[0] < local.ago(days=1200)]
    rows += [
        (local.ago(days=101), 36, -117, 8, 4.5, "first"),
        (local.ago(days=30), 38.9, -119.9, 8, 4, "far"),
    ]

    def fitted(**options):
        local.load(rows, through=local.clock())
        fit_models(local.service, local.config, end=end, **options)
        times = end, shock - timedelta(seconds=1), shock, None
        count = describe_model(local.service, local.config, "poisson").event_count
        return count, [local.forecast(at=at).in_sample for at in times]

    count, flags = fitted(hindsight=True)
    assert flags == [False, False, False, False]
    rows.append((shock, 36, -117, 8, 6.0, "larger"))
    assert fitted() == fitted(start=start, hindsight=False) == (count, flags)
    assert fitted(start=start) == fitted(hindsight=True) == (count - 1, [True, True, False, False])
