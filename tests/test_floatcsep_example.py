"""The floatCSEP model of `examples/`, on the files that floatCSEP writes and reads through pyCSEP."""

import importlib.util
import shutil
from datetime import UTC, datetime, timedelta

import csep
import pytest
from csep.core.catalogs import CSEPCatalog

from app import notebook
from tests.support.data import ROOT
from tests.support.world import quakes, region_table

START = datetime(2020, 3, 1, tzinfo=UTC)
BEFORE = [row for row in quakes(START, years=6) if row[4] >= 4]
SHOCK = (START + timedelta(hours=12), 36.0, -117.0, 8.0, 7.0, "shock")

spec = importlib.util.spec_from_file_location("model", ROOT / "examples/floatcsep/model/quakecast_csep.py")
model = importlib.util.module_from_spec(spec)
spec.loader.exec_module(model)


def ask(folder, rows, day=0, **more):
    (folder / "input").mkdir(exist_ok=True)
    (folder / "regions.toml").write_text(region_table())
    events = [(name, round(time.timestamp() * 1000), *rest) for time, *rest, name in rows]
    CSEPCatalog(data=events).write_ascii(folder / "input" / "catalog.csv")
    dates = [f"{START + timedelta(days=day + n):%Y-%m-%dT%H:%M:%S}" for n in (0, 1)]
    keys = {"start_date": dates[0], "end_date": dates[1], "config": "regions.toml", "n_sims": 200}
    keys |= {"force": False} | more
    (folder / "input" / "args.txt").write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))
    return model.forecast(folder)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    return ask(tmp_path_factory.mktemp("model"), BEFORE)


@pytest.fixture
def fitted(first, tmp_path, monkeypatch):
    """A folder with the first window's fit, in which no other fit can be made."""
    shutil.copytree(first.parent.parent / "fits", tmp_path / "fits")
    monkeypatch.setattr(notebook, "fit", lambda *_: pytest.fail("fitted again"))
    return tmp_path


@pytest.mark.slow
def test_events_of_the_window_in_the_input_change_nothing(first, fitted):
    assert first.name == "quakecast_2020-03-01_2020-03-02.csv"
    assert (
        ask(fitted, [*BEFORE, (START, *SHOCK[1:5], "at-the-start"), SHOCK]).read_text() == first.read_text()
    )


@pytest.mark.slow
def test_the_next_window_follows_a_shock_with_the_same_fit(first, fitted):
    quiet, after = (
        list(csep.load_catalog_forecast(str(f))) for f in (first, ask(fitted, [*BEFORE, SHOCK], 1))
    )
    assert len(quiet) == len(after) == 200
    usual, raised = (sum(each.event_count for each in futures) / 200 for futures in (quiet, after))
    assert usual == pytest.approx(len(BEFORE) / (6 * 365), rel=0.6)
    assert raised > 2 * usual
    for catalog in (each for each in after if each.event_count):
        assert (
            START + timedelta(days=1) <= catalog.start_time <= catalog.end_time <= START + timedelta(days=2)
        )
        assert catalog.get_magnitudes().min() >= 3.99


@pytest.mark.slow
def test_a_changed_training_period_is_fitted_again(fitted):
    with pytest.raises(pytest.fail.Exception, match="fitted again"):
        ask(fitted, BEFORE[:5] + BEFORE[6:])


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (BEFORE, {"train_end": "2020-03-02"}, "would see its answer"),
        (BEFORE, {"train_end": "2001-01-01"}, "no event of the region before 2001-01-01"),
        (BEFORE, {"n_sim": 5}, "unknown key `n_sim`"),
        (BEFORE, {"n_sims": "many"}, "'many' is no value for `n_sims`"),
        (quakes(START, years=1), {}, "starts at M3.5, and the region is forecast from M4"),
    ],
)
def test_bad_input_is_named(tmp_path, rows, more, message):
    with pytest.raises(ValueError, match=message):
        ask(tmp_path, rows, **more)
