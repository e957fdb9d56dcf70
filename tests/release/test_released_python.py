"""`app.notebook`, what it returns, and `create_app` keep their names and signatures."""

from pathlib import Path

import pytest

from app import notebook
from tests.release.python_interface import describe
from tests.support.world import quakes, region_table, write_csv

RECORDS = sorted(Path(__file__).parent.glob("python_*.tsv"))


def accepts(old, new):
    """Whether every call that fitted the parameters `old` fits `new`, with the same defaults."""
    positional = [each for each in old if not each.startswith("*")]
    names = [each.split("=")[0] for each in new]
    loose = [each.lstrip("*") for each in new]
    required = {each.lstrip("*") for each in old if "=" not in each}
    return (
        names[: len(positional)] == [each.split("=")[0] for each in positional]
        and all(each.lstrip("*") in loose for each in old if "=" in each)
        and {each for each in loose if "=" not in each} <= required <= {name.lstrip("*") for name in names}
    )


@pytest.mark.parametrize("record", RECORDS, ids=lambda path: path.stem)
def test_every_name_and_signature_is_kept(record):
    present, lost = describe(), []
    for line in record.read_text(encoding="utf-8").splitlines():
        name, *signature = line.split("\t")
        if name not in present or (signature and not accepts(signature[1:-1], present[name] or [])):
            lost.append(line)
    assert lost == []


def test_a_fitted_model_keeps_its_attributes(tmp_path):
    (tmp_path / "regions.toml").write_text(region_table())
    file = write_csv(tmp_path / "quakes.csv", quakes(years=3))
    history = notebook.read_history(file, config=tmp_path / "regions.toml")
    model = notebook.fit("poisson", history, "2022-01-01", "2024-01-01")
    assert model.parameters["rate_per_day"] > 0 > model.log_likelihood
    assert isinstance(model.diagnostics, dict)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("at days=1 *zones=True", True),
        ("at days=1 more=0 zones=True *seed=0", True),
        ("at=0 days=1 *zones=True", True),
        ("at days=1", False),
        ("at days=2 *zones=True", False),
        ("at *days=1 *zones=True", False),
        ("time days=1 *zones=True", False),
        ("at days=1 *zones=True *seed", False),
    ],
)
def test_the_comparison_allows_additions_and_catches_losses(new, fits):
    assert accepts(["at", "days=1", "*zones=True"], new.split()) == fits
