"""What happens to a fit when a release brings a new kind. A made-up `hmm-quadrants` stands in."""

from dataclasses import dataclass, replace

import pytest

from app.errors import FitFailed, InvalidInput
from app.models.baselines.smoothed import SMOOTHED, Smoothed
from app.models.registry import MODELS
from app.operations.forecasting.fit import fit_models, fits_due
from app.operations.forecasting.history import forecast_history
from app.operations.forecasting.maps import place_probability, rate_map
from app.operations.forecasting.models import describe_model
from app.operations.publishing.publish import publish
from app.operations.publishing.verify import verify_publications
from app.operations.runtime import worker

NAME = "hmm-quadrants"
FIRST = replace(SMOOTHED, name=NAME, steady=False, max_days=30)


@dataclass
class Second:
    inner: Smoothed

    def parameters(self):
        return self.inner.parameters() | {"format": 2}


def fit_second(training):
    fit = SMOOTHED.fit(training)
    return replace(fit, model=Second(fit.model))


SECOND = replace(
    FIRST,
    fit=fit_second,
    load=lambda region, parameters: SMOOTHED.load(
        region, {k: v for k, v in parameters.items() if k != "format"}
    ),
    max_days=366,
    fit_format=2,
    outdated_max_days=30,
)


@pytest.fixture
def upgrade(local, monkeypatch):
    monkeypatch.setitem(MODELS, NAME, FIRST)
    local.fitted(["hmm-2", NAME])

    def restart(spec=SECOND):
        monkeypatch.setitem(MODELS, NAME, spec)
        local.configure()

    return restart


def says_so(warnings):
    return any("older kind of fit" in each for each in warnings)


def test_every_answer_says_so_until_the_scheduler_has_refitted(local, upgrade):
    def flags():
        series = forecast_history(local.service, local.config, local.ago(days=0.6), model=NAME)
        info = describe_model(local.service, local.config, NAME)
        return [
            says_so(local.forecast(NAME).warnings),
            says_so(local.forecast().warnings),  # through `all_earthquakes`
            says_so(rate_map(local.context(), NAME).header["warnings"]),
            says_so(place_probability(local.context(), 36, -117).warnings),
            says_so(series.warnings),
            info.outdated,
            "older kind" in info.description,
            info.max_days == 30 and MODELS[NAME].max_days > 30,
            fits_due(local.snapshot()) == [NAME],
        ]

    publish(local.service, local.config)
    assert not any(flags())
    upgrade()
    assert all(flags())
    worker.run("fit-quick", local.service, local.config)
    assert not any(flags())
    assert verify_publications(local.service, local.config, None).verified


def test_a_past_answer_from_the_replaced_fit_still_says_so(local, upgrade):
    local.poll(days=2)
    upgrade()
    worker.run("fit-quick", local.service, local.config)
    assert says_so(local.forecast(NAME, local.ago(days=1)).warnings)
    assert not says_so(local.forecast(NAME).warnings)


def test_an_older_fit_keeps_its_shorter_reach(local, upgrade):
    upgrade()
    for ask in (lambda: local.forecast(NAME, days=[1, 31]), lambda: rate_map(local.context(), NAME, 31)):
        with pytest.raises(
            InvalidInput, match="at most 30, because this fit of hmm-quadrants is of an older"
        ):
            ask()
    assert local.forecast(days=[30]).all_earthquakes.model == NAME
    assert local.forecast(days=[31]).all_earthquakes is None
    assert rate_map(local.context(), "best", 31).header["model"] == "smoothed"
    worker.run("fit-quick", local.service, local.config)
    assert local.forecast(days=[366]).all_earthquakes.model == NAME
    assert place_probability(local.context(), 36, -117, days=366).model == NAME


def test_a_pinned_fit_is_refitted_on_its_own_window(local, upgrade):
    fit_models(local.service, local.config, [NAME], local.ago(days=4000), local.ago(days=1000))
    before = describe_model(local.service, local.config, NAME)
    upgrade()
    worker.run("fit-quick", local.service, local.config)
    after = describe_model(local.service, local.config, NAME)
    assert (after.version[0], after.pinned, after.outdated) == ("3", True, False)
    assert (after.train_start, after.train_end) == (before.train_start, before.train_end)
    assert fits_due(local.snapshot()) == []


@pytest.mark.parametrize("pinned", [False, True])
def test_a_refit_that_fails_leaves_the_older_fit_and_is_not_tried_in_a_loop(local, upgrade, pinned):
    def refuse(training):
        raise FitFailed("No.")

    if pinned:
        fit_models(local.service, local.config, [NAME], end=local.ago(days=1000))
    upgrade(replace(SECOND, fit=refuse))
    worker.run("fit-quick", local.service, local.config)
    assert fits_due(local.snapshot()) == []
    assert says_so(local.forecast(NAME).warnings)
    local.poll(days=2)
    assert fits_due(local.snapshot()) == ([] if pinned else [NAME])
