import pytest

from app.seismicity.event_types import EventTypes, family_of, is_cut_short, type_named

FAMILIES = {
    "earthquake": "Earthquake., EQ, ke, Sismo, séisme, Erdbeben, terremoto, Gempa bumi, "
    "天然地震, mb, Mww, local",
    "induced": "induced earthquake, induced_or_triggered_event, ki, fluid injection, "
    "séisme induit, mining tremor",
    "volcanic": "volcano-tectonic, VT, volcanic earthquake, sismo volcánico, 火山性地震",
    "unknown": "BDC, thrust, strike-slip, intraplate, outside of network interest, L, 3, \x1a, mainland",
    "other": "quarry blast, qb, Sm, explosión, Sprengung, tir de carrière, Patlatma, "
    "взрыв, 発破, 非天然地震, ice quake, mine collapse, rock burst, volcanic eruption, "
    "volcanic tremor, landslide, sonic boom, duplicate, other event, not an earthquake, "
    "nuclear explosion, qb\x1a",
}


@pytest.mark.parametrize("family", FAMILIES)
def test_the_family_of_each_word(family):
    words = FAMILIES[family].split(", ")
    assert {word: family_of(type_named(word)) for word in words} == dict.fromkeys(words, family)


def test_a_type_outranks_its_family():
    kinds = "earthquake", "fluid injection", "reservoir loading", "bdc", "rock burst", "explosion"
    chosen = EventTypes(frozenset({"rock burst", "reservoir loading"}), frozenset({"induced", "bdc"}))
    assert list(filter(EventTypes().counts, kinds)) == list(kinds[:4])
    assert list(filter(chosen.counts, kinds)) == ["earthquake", "reservoir loading", "rock burst"]


def test_the_start_of_a_type_is_not_taken_for_an_unknown_one():
    assert list(filter(is_cut_short, ("earthq", "explosion", "quar", "bdc", "earthquake"))) == [
        "earthq",
        "quar",
    ]
