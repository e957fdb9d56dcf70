import io
from dataclasses import replace

import pytest
from fastapi.testclient import TestClient
from PIL import Image

from app import notebook
from app.api.main import create_app
from app.errors import InvalidInput, NotReady
from app.models.registry import MODELS
from app.operations.evaluation.backtest import plan_of, run_backtest
from app.operations.forecasting.history import forecast_history
from app.operations.forecasting.maps import rate_map, simulated_catalogs
from app.operations.publishing.publish import publish
from app.seismicity.times import to_days
from app.store import documents
from tests.support.world import quakes, region_table

ROOT = "/v1/regions/valley"


def rank(site, models, since):
    entry = {"since_days": to_days(since), "signature": site.config.signature, "models": models}
    with site.service.write(site.config) as connection:
        documents.put(connection, site.config.name, "ranking", entry | {"history": [entry]})


def test_every_route_takes_best_and_names_the_model_that_answered(local):
    local.fitted(["hmm-2", "hmm-quadrants", "clustering"])
    publish(local.service, local.config)
    client = TestClient(create_app(local.service))
    for route in (
        "forecast?model=best",
        "waiting-time?model=best",
        "history?model=best&start=2024-06-10",
        "rate-map?model=best",
        "probability?model=best&latitude=36&longitude=-117",
        "models/best/states",
        "publications/latest/maps/best.json",
    ):
        assert client.get(f"{ROOT}/{route}").json()["model"] == "hmm-quadrants", route
    assert client.get(f"{ROOT}/models/best").json()["name"] == "hmm-quadrants"
    words = Image.open(io.BytesIO(client.get(f"{ROOT}/rate-map?model=best&format=png").content)).text
    assert words["Title"] == "Valley: expected earthquakes of magnitude 4 or more"
    assert "24 hours from 15 June 2024, 12:00 UTC" in words["Description"]
    assert "Model: hmm-quadrants" in words["Description"]


def test_best_follows_the_record_of_the_forecast_time_and_passes_over_what_cannot_answer(local):
    local.fitted(["hmm-2", "hmm-quadrants", "clustering"])
    rank(local, ["clustering", "smoothed", "hmm-quadrants"], local.ago(days=2))

    def mapped(days, at=None):
        return rate_map(local.context(at), "best", days).header["model"]

    assert [mapped(1), mapped(2)] == ["clustering", "smoothed"]
    assert [mapped(days, local.ago(days=3)) for days in (1, 30, 31)] == 2 * ["hmm-quadrants"] + ["smoothed"]
    assert local.forecast("best").model == "smoothed"
    series = forecast_history(
        local.service, local.config, local.ago(days=4), model="best", target="mainshocks"
    )
    assert [point.model for point in series.points] == 2 * ["hmm-quadrants"] + 2 * ["smoothed"]
    plan = plan_of(local.config, local.ago(days=20), local.ago(days=10))
    assert run_backtest(local.service, local.config, "best", plan).scores.model == "hmm-quadrants"
    with pytest.raises(InvalidInput, match="No map model of valley can answer"):
        simulated_catalogs(local.context(), "best")


def test_best_says_why_there_is_none(local):
    local.load(quakes(years=3), through=local.clock())
    with pytest.raises(NotReady, match="hmm-quadrants has no fit yet"):
        rate_map(local.context(), "best")
    local.configure(region_table(start="2022-01-01", models=["hmm-2"]))
    with pytest.raises(InvalidInput, match="None of the `models` of valley makes maps"):
        local.forecast("best")


def test_in_a_notebook_best_is_the_first_in_order_of_preference(local, monkeypatch):
    monkeypatch.setitem(MODELS, "ensemble", replace(MODELS["smoothed"], name="ensemble"))
    history = notebook.read_history(local.file(quakes()), config=local.service.settings.config)
    best, named = (notebook.fit(name, history, "2013-01-01", "2024-01-01") for name in ("best", "smoothed"))
    assert best.parameters == named.parameters
