import io
import json
import os

import jsonschema_rs
import numpy as np
import pytest
import schemathesis
from hypothesis import given, settings
from prometheus_client.parser import text_string_to_metric_families
from schemathesis.checks import not_a_server_error

pytestmark = pytest.mark.xdist_group("api")

REGION = "/v1/regions/valley"


def get(served, path, **query):
    return served.client.get(REGION + path, params=query or None)


def test_the_forecast_has_the_documented_fields(served):
    answer = get(served, "/forecast", model="hmm-east-west", days="1,2.5").json()
    assert {key: answer[key] for key in ("region", "at", "target", "stale", "simulated", "in_sample")} == {
        "region": "valley",
        "at": "2024-06-15T12:00:00Z",
        "target": "mainshocks",
        "stale": False,
        "simulated": False,
        "in_sample": False,
    }
    assert [horizon["days"] for horizon in answer["horizons"]] == [1, 2.5]
    assert [zone["zone"] for zone in answer["horizons"][0]["zones"]] == ["east", "west"]
    assert sum(state["probability"] for state in answer["states"]) == pytest.approx(1)
    assert {"0.025", "0.5", "0.975"} <= set(answer["waiting_time"]["quantiles_days"])
    assert answer["all_earthquakes"]["model"] == "etas"
    further = (get(served, "/forecast", days=days).json()["all_earthquakes"]["model"] for days in (366, 400))
    assert list(further) == ["etas", "hmm-quadrants"]


@pytest.mark.parametrize(
    "at", ["2020-03-01", "2020-03-01T00:00", "2020-03-01T02:00:00%2B02:00", "2020-03-01T02:00:00+02:00"]
)
def test_spellings_of_one_time(served, at):
    assert (
        served.client.get(f"{REGION}/forecast?at={at}&days=1&days=3").json()["at"] == "2020-03-01T00:00:00Z"
    )


def test_every_json_route_and_example_matches_its_schema(served):
    document = served.client.get("/openapi.json").json()
    values = {"region": "valley", "model": "hmm-2", "date": "2024-06-15", "file": "etas.json", "id": "xx9"}
    query, checked = {"latitude": 36, "longitude": -117, "q": "Ridgecrest"}, 0
    query |= {"south": 33, "north": 39, "west": -120, "east": -114}
    for path, methods in document["paths"].items():
        if content := methods["get"]["responses"]["200"]["content"].get("application/json"):
            reply = served.client.get(path.format(**values), params=query)
            assert reply.status_code == 200, (path, reply.text)
            validator = jsonschema_rs.validator_for(
                content["schema"] | {"components": document["components"]}
            )
            validator.validate(reply.json())
            checked += 1
    assert checked >= 20
    assert "example" in json.dumps(
        document["paths"]["/v1/regions/{region}/forecast"]["get"]["responses"]["200"]
    )


def test_every_format_of_a_map_has_the_same_total(served):
    replies = {
        name: get(served, "/rate-map", format=name, min_magnitude=5)
        for name in ("json", "geojson", "csv", "csep", "png")
    }
    answer = replies["json"].json()
    assert (answer["min_magnitude"], len(answer["magnitude_edges"])) == (4.95, 41)
    totals = [
        sum(answer["rates"]),
        sum(feature["properties"]["rate"] for feature in replies["geojson"].json()["features"]),
        np.genfromtxt(io.StringIO(replies["csv"].text), delimiter=",", names=True)["rate"].sum(),
        np.loadtxt(io.StringIO(replies["csep"].text))[:, 8].sum(),
    ]
    assert totals == pytest.approx([answer["total"]] * 4)
    assert (replies["png"].content[1:4], replies["png"].headers["content-type"]) == (b"PNG", "image/png")
    assert replies["csep"].headers["x-quakecast-stale"] == "false"


def test_every_link_of_a_publication_leads_somewhere(served):
    latest = get(served, "/publications/latest").json()
    assert served.client.get(latest["link"]).json() == latest
    assert [served.client.get(link).status_code for link in latest["maps"][0]["links"].values()] == [200] * 5


def test_pages_of_events_join_up(served):
    whole = get(served, "/events", min_magnitude=4, mainshocks=True, limit=20_000).json()["events"]
    paged, query = [], {}
    while query is not None:
        page = get(served, "/events", min_magnitude=4, mainshocks=True, limit=97, **query).json()
        paged += page["events"]
        query = page["next"] and {"cursor": page["next"]}
    assert paged == whole
    assert (
        get(
            served, "/events", start=whole[3]["time"], end=whole[5]["time"], min_magnitude=4, mainshocks=True
        ).json()["events"]
        == whole[3:5]
    )


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("/v1/regions/nowhere/forecast", 404, "Known: valley"),
        ("/v1/regions/demo", 404, "Known: valley"),
        ("/v1/nothing", 404, "/docs"),
        (f"{REGION}/forecast?model=hmm-2-published", 404, "Known: poisson, hmm-2"),
        (f"{REGION}/publications/2001-01-01", 404, "2024-06-15"),
        (f"{REGION}/publications/latest/maps/etas.gif", 404, ".png"),
        (f"{REGION}/publications/soon", 422, "not a date"),
        *(
            (f"{REGION}/forecast?days={days}", 422, "`days`")
            for days in ("nan", "inf", "0", "1e-300", "-1", "1e9", "1,,2", "1," * 40 + "1")
        ),
        (f"{REGION}/forecast?at=0001-01-01", 422, "`at`"),
        (f"{REGION}/forecast?model=etas&days=367", 422, "at most 366"),
        (f"{REGION}/rate-map?min_magnitude=3", 422, "threshold"),
        (f"{REGION}/rate-map?format=gif", 422, "`format`"),
        (f"{REGION}/probability?latitude=nan&longitude=0", 422, "`latitude`"),
        (f"{REGION}/events?limit=20001", 422, "`limit`"),
        (f"{REGION}/events?cursor=zzz", 422, "`cursor`"),
        (f"{REGION}/history?model=etas&start=2013-01-01", 422, "1,100 days"),
        (f"{REGION}/forecast?{'x' * 5000}", 414, "4096"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_an_error_is_a_problem_document_that_names_its_cause(served, path, status, cause):
    reply = served.client.get(path)
    assert (reply.status_code, reply.headers["content-type"]) == (status, "application/problem+json")
    assert reply.json()["status"] == status
    assert cause in reply.json()["detail"]


def test_nothing_can_be_changed_over_http(served):
    assert served.client.post(f"{REGION}/forecast").status_code == 405


def test_metrics_give_the_age_of_the_catalogue(served):
    families = text_string_to_metric_families(served.client.get("/metrics").text)
    values = {sample.name: sample.value for family in families for sample in family.samples}
    assert (values["quakecast_catalog_age_seconds"], values["quakecast_ready"]) == (0, 1)
    assert values["quakecast_publication_age_seconds"] == pytest.approx(12 * 3600 + 30)


def test_schemathesis_finds_no_server_error(served):
    schema = schemathesis.openapi.from_dict(served.client.get("/openapi.json").json())
    real = {"region": "valley", "model": "hmm-2", "date": "latest"}
    statuses = set()
    for operation in (result.ok() for result in schema.get_all_operations()):
        modes = schemathesis.GenerationMode

        @settings(max_examples=int(os.environ.get("FUZZ_EXAMPLES", 20)))
        @given(
            operation.as_strategy(generation_mode=modes.POSITIVE)
            | operation.as_strategy(generation_mode=modes.NEGATIVE)
        )
        def ask(case):
            if case.query or 404 in statuses:  # the real names, so that the values get past the 404
                case.path_parameters.update({k: v for k, v in real.items() if k in case.path_parameters})
            reply = served.client.get(case.formatted_path, params=case.query or None)
            case.validate_response(reply, checks=[not_a_server_error])
            statuses.add(reply.status_code)

        ask()
    assert {200, 404, 422} <= statuses
