from unittest import mock

import pytest

from app import notebook
from app.config.load import load_config
from app.config.presets import PRESETS
from app.config.settings import Settings
from app.errors import InvalidInput, UnknownName
from app.models.registry import MODELS
from app.operations.service import Service
from app.seismicity.times import to_days
from tests.support.command import Command

LOOPBACK = "http://127.0.0.1:9/fdsnws/event/1"


def load(tmp_path, text, *arguments):
    (tmp_path / "c.toml").write_text(text)
    return load_config(tmp_path / "c.toml", *arguments).regions


def test_presets_keep_the_signatures_under_which_fits_were_stored():
    regions = load_config(None, ["california", "japan"]).regions
    assert regions["california"].signature == "fc4968d1e40fd777cce97a6a"
    assert regions["japan"].signature == "c5104dee0e8618d8d6725354"  # that of examples/japan.toml


def test_the_world_stores_every_depth_and_fits_only_quick_models():
    world = load_config(None, ["world"]).regions["world"]
    assert (world.region.catalog_min_magnitude, world.region.max_depth_km) == (4.5, None)
    assert (world.history_start_days, world.advisory_min_magnitude) == (to_days("1990-01-01"), 5.5)
    assert world.region.grid.area_km2.sum() == pytest.approx(510e6, rel=1e-3)
    assert not any(MODELS[name].slow for name in world.models)


def test_californias_published_parameters_serve_no_other_preset():
    regions = load_config(None, list(PRESETS)).regions
    assert [name for name, config in regions.items() if "hmm-2-published" in config.models] == ["california"]


def test_keys_override_a_preset_and_the_file_wins_over_a_preset_of_its_name(tmp_path):
    text = '[regions.italy]\npreset = "italy"\ncell_degrees = 0.5\nmin_magnitude = 4.45\nmodels = ["hmm-2"]'
    regions = load(tmp_path, text, ["japan", "italy", "japan"])
    assert list(regions) == ["italy", "japan"]
    region = regions["italy"].region
    assert (len(region.grid), region.min_magnitude, region.catalog_min_magnitude) == (23 * 26, 4.45, 2.95)
    assert (region.corner_magnitude, regions["italy"].models) == (7.5, ("poisson", "hmm-2"))


def test_a_chosen_event_service_replaces_a_presets_but_not_a_regions_own(tmp_path, monkeypatch):
    monkeypatch.delenv("QUAKECAST_FDSN_URL", raising=False)
    (tmp_path / "c.toml").write_text(f'[regions.own]\npreset = "italy"\nfdsn_url = "{LOOPBACK}/own"')
    settings = {
        "config": tmp_path / "c.toml",
        "preset": "italy, new-zealand",
        "database_url": "sqlite:///unused",
    }

    def urls(**more):
        return [config.fdsn_url for config in Service(Settings(**settings, **more)).config.regions.values()]

    assert urls() == [f"{LOOPBACK}/own", PRESETS["italy"].fdsn_url, PRESETS["new-zealand"].fdsn_url]
    assert urls(fdsn_url=LOOPBACK) == [f"{LOOPBACK}/own", None, None]


def test_the_advisory_threshold_has_a_default_and_no_say_in_fits(tmp_path):
    defaults = [each.advisory_min_magnitude for each in load_config(None, list(PRESETS)).regions.values()]
    assert defaults == [4.95, 5.5, 4.95, 4.95, 5.5]
    table = '[regions.a]\npreset = "japan"\n'
    chosen = load(tmp_path, table + "advisory_min_magnitude = 6")["a"]
    assert (chosen.advisory_min_magnitude, chosen.signature) == (6, load(tmp_path, table)["a"].signature)
    with pytest.raises(InvalidInput, match=r"regions\.a\.advisory_min_magnitude: must not be below"):
        load(tmp_path, table + "advisory_min_magnitude = 4")


def test_serve_takes_presets_without_a_file(tmp_path):
    quakecast, served = Command(tmp_path), []
    with (
        mock.patch("uvicorn.run", side_effect=lambda *_, **__: served.extend(Service().config.regions)),
        mock.patch("signal.signal"),
    ):
        quakecast("serve", "--preset", "italy", "--preset", "world")
        assert "Unknown preset 'mars'. Known: california, japan" in quakecast.failure(
            "serve", "--preset", "mars"
        )
    assert served == ["italy", "world"]


def test_a_notebook_reads_a_file_into_a_preset(shared):
    file = shared / "data" / "new_zealand_m3.5_1987_2020.csv"
    tested = notebook.read_history(file, region="new-zealand").targets("all").between(to_days("2010-01-01"))
    assert len(tested) == pytest.approx(1801, rel=0.01)
    with pytest.raises(UnknownName, match="italy"):
        notebook.read_history(file, region="mars")
