"""The search for towns, against what any atlas says."""

import pytest

from app.seismicity.region import Box, Region
from app.towns.search import search


def labels(text, region=None, limit=10):
    return [match.town.label for match in search(text, region, limit)]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("Ridgecrest", "Ridgecrest, California, United States"),
        ("  ridgecrest ,  FL ", "Ridgecrest, Florida, United States"),
        ("Ridgecr", "Ridgecrest, California, United States"),
        ("Paris", "Paris, Île-de-France, France"),
        ("paris texas", "Paris, Texas, United States"),
        ("Paris, TX, USA", "Paris, Texas, United States"),
        ("Paris, te", "Paris, Texas, United States"),
        ("London, UK", "London, England, United Kingdom"),
        ("Kaikōura", "Kaikoura, Canterbury, New Zealand"),
        ("KAHRAMANMARAS", "Kahramanmaraş, Turkey"),
        ("tromso", "Tromsø, Troms, Norway"),
        ("l’aquila", "L'Aquila, Abruzzo, Italy"),
        ("L Aquila", "L'Aquila, Abruzzo, Italy"),
        ("saint louis", "St. Louis, Missouri, United States"),
        ("Roma", "Rome, Lazio, Italy"),
        ("Mu\u0308nchen", "Munich, Bavaria, Germany"),
        ("輪島", "Wajima, Ishikawa, Japan"),
        ("ΑΘΗΝΑ", "Athens, Attica, Greece"),
        ("obispo, california", "San Luis Obispo, California, United States"),
    ],
)
def test_the_best_match_comes_first(text, label):
    assert labels(text)[0] == label


def test_namesakes_are_told_apart_and_come_by_size():
    found = [match.town for match in search("Springfield", limit=8)]
    assert {town.name for town in found} == {"Springfield"}
    assert len({town.label for town in found}) == 8
    assert [town.population for town in found] == sorted((town.population for town in found), reverse=True)


def test_a_region_keeps_its_own_towns_even_across_180_degrees():
    fiji = Region.of_box("fiji", Box(-22, -12, 175, 190), 4.5, cell_degrees=1)
    assert labels("Suva", fiji) == ["Suva, Central, Fiji"]
    assert search("Apia", fiji)[0].town.longitude == pytest.approx(-171.77, abs=0.05)
    assert labels("Tokyo", fiji) == []


@pytest.mark.parametrize("text", ["", " , ", "(*", "\n\0", "qqqzzz", "Paris, Japan", "\ud800"])
def test_text_that_names_no_town_finds_none(text):
    assert labels(text) == []
