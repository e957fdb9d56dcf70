from dataclasses import replace
from types import SimpleNamespace

import pytest

from app.cli.views import models as views
from app.models import completeness
from app.models.baselines.poisson import Poisson
from app.models.protocols import Fit, Training
from app.models.registry import MODELS
from app.operations.forecasting import caps
from app.operations.forecasting.fit import fit_models
from app.operations.forecasting.models import describe_model, list_models
from app.seismicity.catalog import Catalog
from app.seismicity.history import History
from app.seismicity.region import Box, Region

COUNT = 100
EVENTS = Catalog.of(range(COUNT), [35.0] * COUNT, [5.0] * COUNT, [4.5] * COUNT)


@pytest.fixture
def cap_of_40(monkeypatch):
    for module in (completeness, caps):
        monkeypatch.setattr(module, "MAX_EVENTS", 40)


def words(start_days, since_days):
    history = History.of(Region.of_box("box", Box(30, 40, 0, 10), 4.0), EVENTS)
    fit = Fit(SimpleNamespace(parameters=lambda: {"since_days": since_days}), None, True, 0)
    return caps.cap_in_words(fit, Training(history, start_days, COUNT))


def test_each_cap_is_named_only_when_it_left_events_out(cap_of_40):
    assert words(70, 0) is None
    assert words(0, 0) == (
        "A fit takes at most 40 earthquakes, so this one uses the latest of M4 or more, "
        "from 1970-03-02 instead of 1970-01-01."
    )
    assert words(70, 31) == (
        "Forecasts read back to 1970-02-01, and leave out the 31 earlier earthquakes of M4 or more."
    )


def test_a_capped_fit_says_so_in_its_description_and_once_in_the_listing(
    local, cap_of_40, monkeypatch, capsys
):
    local.fitted()
    spec = MODELS["poisson"]

    class Capped(Poisson):
        def parameters(self):
            return super().parameters() | {"since_days": 0.0}

    def fit(training):
        result = spec.fit(training)
        return replace(result, model=Capped(result.model.rates_per_day))

    monkeypatch.setitem(MODELS, "poisson", replace(spec, fit=fit))
    assert fit_models(local.service, local.config, ["poisson"]) == {}
    assert "at most 40 earthquakes" in describe_model(local.service, local.config, "poisson").description
    views.models(list_models(local.service, local.config))
    assert capsys.readouterr().out.count("at most 40 earthquakes") == 1
