"""A place given by name or by coordinates."""

import pytest

from app.cli.place import coordinates
from app.config.load import load_config
from app.errors import InvalidInput


@pytest.fixture(scope="module")
def california():
    return load_config(None).regions["california"]


def test_a_name_is_looked_up_in_the_region_first_and_the_choice_is_noted(california, capsys):
    assert coordinates(california, "venice", None, None) == pytest.approx((33.99, -118.46), abs=0.02)
    assert capsys.readouterr().err.startswith("Venice, California, United States")
    assert coordinates(california, "Venice, Italy", None, None) == pytest.approx((45.44, 12.33), abs=0.02)
    assert coordinates(california, None, 0, 0) == (0, 0)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (("Brentwood", None, None), r"Several towns are called 'Brentwood': .*\(37.9.*\(34.0"),
        (("Ridgecr", None, None), "Did you mean: Ridgecrest, California"),
        (("qqqzzz", None, None), "No town is called 'qqqzzz'"),
        (("Fresno", 36, None), "either --place"),
        ((None, 36, None), "either --place"),
    ],
)
def test_a_doubtful_place_is_refused(california, given, message):
    with pytest.raises(InvalidInput, match=message):
        coordinates(california, *given)
