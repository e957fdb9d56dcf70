import pytest

from app.config.load import load_config
from app.config.settings import load_settings
from app.errors import InvalidInput
from app.seismicity.times import iso
from tests.support.data import ROOT

BOX = "box = { south = 31, north = 39, west = -123, east = -113 }\nmin_magnitude = 4\n"


def load(tmp_path, text):
    (tmp_path / "c.toml").write_text(text, encoding="utf-8-sig")
    return load_config(tmp_path / "c.toml")


def test_the_built_in_region():
    config = load_config(None).regions["california"]
    region = config.region
    assert (len(region.grid), region.min_magnitude, region.catalog_min_magnitude) == (7682, 3.95, 2.5)
    assert (region.max_depth_km, region.corner_magnitude, region.generic_aftershocks) == (30, 8, True)
    assert (iso(config.history_start_days)[:4], iso(config.train_start_days)[:4]) == ("1932", "1972")
    assert "hmm-2-published" in config.models
    assert "hmm-zones" not in config.models


@pytest.mark.parametrize("path", sorted((ROOT / "examples").glob("*.toml")), ids=lambda path: path.name)
def test_every_example_loads(path):
    assert load_config(path).regions


def test_regions_replace_the_built_in_one_and_get_their_baselines(tmp_path):
    regions = load(tmp_path, f'[regions.a]\n{BOX}models = ["etas"]\n[regions.b]\n{BOX}').regions
    assert list(regions) == ["a", "b"]
    assert regions["a"].models == ("poisson", "smoothed", "etas")
    assert "hmm-2-published" not in regions["b"].models


def test_a_polygon_and_its_zone_may_cross_180_degrees(tmp_path):
    polygon, zone = (
        "[[-178, -30], [178, -30], [178, -20], [-178, -20]]",
        "[[-180, -30], [-178, -30], [-178, -20]]",
    )
    config = load(
        tmp_path, f"[regions.a]\npolygon = {polygon}\nmin_magnitude = 5\nzones.east = {zone}"
    ).regions["a"]
    assert (config.region.grid.west, config.region.grid.east, len(config.region.grid)) == (178, 182, 4000)
    assert config.region.zones["east"][0] == (180, -30)
    assert "hmm-zones" in config.models


def test_the_signature_changes_with_what_a_fit_depends_on(tmp_path):
    plain, titled, finer, deeper = (
        load(tmp_path, f"[regions.a]\n{BOX}{extra}").regions["a"]
        for extra in ("", 'title = "A"', "cell_degrees = 0.2", "max_depth_km = 20")
    )
    assert plain.signature == titled.signature != finer.signature
    assert plain.footprint == finer.footprint != deeper.footprint


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BOX + "min_magnitud = 4", "regions.a.min_magnitud: unknown key"),
        (BOX + "catalog_min_magnitude = 5", "regions.a.catalog_min_magnitude: must not be above"),
        (BOX + "cell_degrees = 0.001", "regions.a.cell_degrees: The region spans"),
        (BOX + "margin_degrees = nan", "regions.a.margin_degrees"),
        (BOX + 'publish_at = "25:00"', "regions.a.publish_at"),
        (BOX + 'train_start = "soon"', "regions.a.train_start"),
        (BOX + 'models = ["hmm-9"]', "regions.a.models.0: 'hmm-9' is none of poisson"),
        (BOX + 'models = ["hmm-zones"]', "regions.a.zones"),
        (BOX + 'fdsn_url = "ftp://x"', "regions.a.fdsn_url"),
        (BOX + "zones.z = [[0, 0], [1, 0], [1, 1]]", "regions.a.zones.z: holds none"),
        (BOX.replace("31", "40"), "regions.a.box: south must be less"),
        (BOX.partition("\n")[0], "regions.a.min_magnitude: this key is required"),
        ("min_magnitude = 4", "regions.a.box: give exactly one"),
        ("min_magnitude = 4\npolygon = [[0, 0], [1, 1], [1, 0], [0, 1]]", "regions.a.polygon: must enclose"),
        (BOX + f"[regions.demo]\n{BOX}", "regions.demo: this name is kept"),
        (BOX + '[webhooks.w]\nurl = "http://127.0.0.1/"', "webhooks.w.secret"),
        (
            BOX + '[webhooks.w]\nurl = "http://127.0.0.1/"\nsecret = "s"\nregions = ["b"]',
            "webhooks.w.regions",
        ),
        (BOX + '[webhooks.w]\nurl = "http://127.0.0.1/"\nsecret = "whsec_?"', "must be base64"),
        ("box = {", "not valid TOML"),
    ],
)
def test_an_error_names_the_key(tmp_path, text, message):
    with pytest.raises(InvalidInput) as error:
        load(tmp_path, f"[regions.a]\n{text}")
    assert message in str(error.value)


def test_a_missing_file_names_the_setting(tmp_path):
    with pytest.raises(InvalidInput, match="QUAKECAST_CONFIG"):
        load_config(tmp_path / "absent.toml")


@pytest.mark.parametrize(("name", "value"), [("PORT", "http"), ("POLL_SECONDS", "nan"), ("FDSN_URL", "usgs")])
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"QUAKECAST_{name}", value)
    with pytest.raises(InvalidInput, match=f"QUAKECAST_{name}"):
        load_settings()
