"""A catalogue in any supported spelling reads back the same, or is refused with the right flag."""

import re
from contextlib import suppress
from random import Random

from app.errors import InvalidInput, QuakecastError
from app.seismicity.event_types import EARTHQUAKES
from tests import fuzz
from tests.support.spellings import catalogue, spelled


def essentials(events):
    return [
        (e.id, e.time, e.latitude, e.longitude, e.depth_km, e.magnitude, EARTHQUAKES.counts(e.kind))
        for e in events
    ]


def following_advice(read, content, answers):
    """Pass each flag that a refusal names, and no other. Also gives how many that took."""
    given = {}
    while True:
        try:
            return read(content, **given).events, len(given)
        except InvalidInput as error:
            named = {flag.replace("-", "_") for flag in re.findall(r"--([a-z-]+)", str(error))}
            if not (new := named & (answers.keys() - given.keys())):
                raise
            given |= {flag: answers[flag] for flag in new}


def test_any_spelling_reads_back_the_same_or_names_its_flag(read):
    flags = []
    for seed in range(400):
        random = Random(seed)
        content, answers = spelled(random, events := catalogue(random))
        found, count = following_advice(read, content, answers)
        assert essentials(found) == essentials(events), seed
        assert essentials(read(content, **answers).events) == essentials(events), seed
        flags.append(count)
    assert 100 < flags.count(0) < 300


def test_a_slice_of_the_fuzzing_run(tmp_path):
    read = 0
    for seed in range(400):
        with suppress(QuakecastError):
            fuzz.attempt(Random(seed), tmp_path / "input")
            read += 1
    assert 50 < read < 350
