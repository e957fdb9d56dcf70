"""From an empty database and no network to the first publication."""

from tests.faults.stage import VALLEY, YEARS, event_ids, family, is_backfill, wait_until_gone
from tests.support.running import Server, eventually


def test_an_offline_start_serves_the_demo_until_the_real_region_is_backfilled_and_fitted(stage):
    stage.events.down()
    with Server(**stage.settings) as server:  # not forked: the command as a user starts it
        eventually(lambda: "cannot be reached" in server.get(f"{VALLEY}/forecast").text)
        refusal = server.get(f"{VALLEY}/forecast")
        assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "10")
        assert "keeps trying" in refusal.json()["detail"]

        demo = server.json_when_ready("/v1/regions/demo/forecast")
        assert (demo["simulated"], demo["stale"]) == (True, False)
        assert "SIMULATED" in demo["summary"]
        assert _listed(server) == {"valley": (False, False), "demo": (True, True)}
        assert server.get("/readyz").status_code == 200

        held = stage.hang(is_backfill, after=2)
        stage.events.up()
        eventually(held, what="the third window")
        eventually(lambda: server.get(VALLEY).json()["backfill"] == {"done": 2, "total": YEARS})
        assert f"2 of {YEARS} windows" in server.get(f"{VALLEY}/forecast").json()["detail"]
        assert "valley: starting fit" not in server.log

        # An edit must not reach the jobs of a scheduler that started without it.
        stage.configure("[regions.valley")
        stage.events.clear_faults()
        forecast = server.json_when_ready(f"{VALLEY}/forecast")
        assert (forecast["model"], forecast["simulated"], forecast["stale"]) == ("hmm-2", False, False)
        assert 0 < forecast["horizons"][0]["probability"] < 1
        assert set(event_ids(server)) <= {row[-1] for row in stage.rows}
        assert _listed(server) == {"valley": (True, False)}
        assert server.get("/v1/regions/demo/forecast").status_code == 404

        publication = server.json_when_ready(f"{VALLEY}/publications/latest")
        assert [each["model"] for each in publication["forecasts"]] == ["poisson", "hmm-2"]
        eventually(lambda: "valley: starting score" in server.log)

        processes = family(server)
        server.process.terminate()
        assert server.process.wait(60) == 0
        wait_until_gone(processes)
        assert server.log.count("valley: starting fit") == 1
        assert "Traceback" not in server.log


def _listed(server):
    regions = server.get("/v1/regions").json()["regions"]
    return {region["name"]: (region["ready"], region["simulated"]) for region in regions}
