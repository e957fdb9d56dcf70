"""Fuzz the project's own parsers: `python -m tests.fuzz --seconds 90 --seed 1`.

Damaged input must give sane values or a `QuakecastError`, within the caps on time and memory. Each input
follows from the seed and its number, and those that fail are saved. With QUAKECAST_TEST_DATA set, the real
samples are damaged too.
"""

import argparse
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from datetime import UTC
from pathlib import Path
from random import Random

from app.config.load import load_config
from app.errors import QuakecastError
from app.seismicity.times import parse_date, parse_time
from app.sources.download import Reply
from app.sources.files import ReadOptions, read_file
from app.sources.replies import interpret
from tests.support.spellings import catalogue, spelled

CPU_SECONDS_PER_INPUT, MEMORY_BYTES = 2, 2 * 2**30

PIECES = [
    piece.encode(errors="surrogateescape")
    for piece in (
        *",;|\t\n\r\"'<>&{}[]()=:/\\.-+_ #%ZTeN09\0\x1a\xa0²٣°′−時\ufeff\udcff",
        *("nan", "inf", "1e999", "1e-999", "9" * 30, "9" * 5000, "null", "true", "[]", "{}", "", "0000"),
        *(
            "UTC",
            "+99:99",
            "CST",
            "Asia/Tokyo",
            "STOP\n",
            "time",
            "date",
            "year",
            "(m)",
            "&#0;",
            "<a>",
            "24:60",
        ),
    )
]
OTHER_FORMATS = (
    b"13.4 42.3 2009.5 7 2 3.1 9 21 57 17.5\n13.4 42.3 2009.6 8 2 3.1 9 21 57 17.5\n",
    b"1945/01/01 10:06:22.63 eq l 2.70 l 33.486 -116.536 1.8 B 3361022 14 0\n### Number of rows returned:1\n",
    b"#EventID|Time|Latitude|Longitude|Depth/km|Magnitude|EventType\na1|2019-07-06T03:22:35|35|-117|8|4|eq\n",
    b"ID,DATE,TIME,LAT,LON,AUTHOR,TYPE,MAG\n1,2018-09-05,18:07:59,42,142,A,mb,5.9,B,MS,6.5\nSTOP\n",
    b"DATE  TIME  LAT  LON  MAG  PLACE\n  (GMT) (N)  (E)\n2018 SEP 5 18 07 59.0 42.5 142 6.7 A B\n",
    b"year,month,day,hour,min,sec,timezone,lat,ns,lon,ew,ML,Mw\n2018,9,5,18,7,59,JST,42,S,142,W,0,6.7\n",
    b'[{"time": "2019-07-06T03:22:35", "lat": 35, "lon": -117, "mag": 4, "ids": ",a,b,"}]',
)
REGIONS = (
    b"[regions.a]\nbox = { south = 31, north = 39, west = -123, east = -113 }\n"
    b"min_magnitude = 4.5\ncell_degrees = 1\n"
    b'train_start = 1990-01-01\nexclude_types = ["ki"]\npublish_at = "12:00"\n'
    b"zones.n = [[-120, 35], [-114, 35], [-114, 38]]\n"
)
FLAGS = {
    "columns": ["date,time,-,lon,lat,mag,depth", "time=2,lat=3,lon=4,mag=5", "magnitude=Depth,type=none"],
    "utc_offset": ["+09:00", "America/Denver"],
    "encoding": ["cp1251", "utf-16"],
}


class TooSlow(BaseException):
    pass


def damaged(random, content):
    for _ in range(random.choice([1, 1, 2, 4, 12])):
        start = random.randrange(len(content) + 1)
        end = start + random.choice([0, 0, 1, 1, 2, 8, 80])
        other = random.randrange(len(content) + 1)
        choices = [random.choice(PIECES), random.randbytes(1), content[other : other + 30]]
        piece = random.choices(choices, [6, 1, 2])[0]
        repeats = 20_000 // (len(piece) + 1) if random.random() < 0.02 else 1
        content = content[:start] + piece * repeats + (content[end:] if random.random() > 0.03 else b"")
    return content


def damaged_text(random, text):
    """As a command line can pass it."""
    return damaged(random, text.encode()).replace(b"\0", b"").decode(errors="surrogateescape")


def check(events):
    for event in events:
        assert event.deleted or None not in (event.time, event.latitude, event.longitude)
        assert event.time is None or (event.time.tzinfo is UTC and 999 <= event.time.year <= 2200)
        assert abs(event.latitude or 0) <= 90
        assert abs(event.longitude or 0) <= 180
        assert -10 <= (event.depth_km or 0) <= 1000
        assert -5 <= (event.magnitude or 0) <= 10
        assert all(text.isprintable() and 0 < len(text) <= 128 for text in (*event.ids, event.kind))


def attempt(random, path, samples=()):
    """Give one damaged input, which is left in `path`, to one parser."""
    parser = random.choices(["file", "flag", "reply", "regions", "time"], [14, 3, 3, 1, 1])[0]
    content, options = spelled(random, catalogue(random))
    if random.random() < 0.5:
        content = random.choice(samples if samples and random.random() < 0.5 else OTHER_FORMATS)
    content = {"regions": REGIONS, "time": b"2019-07-05T12:00:00.5+02:00"}.get(parser, content)
    path.write_bytes(
        content := content if parser == "flag" and random.random() < 0.5 else damaged(random, content)
    )
    if parser == "reply":
        check(interpret(Reply(random.choice([200, 200, 200, 400, 503]), content, None)).events)
    elif parser == "regions":
        load_config(path)
    elif parser == "time":
        random.choice([parse_time, parse_date])(content.decode(errors="replace"))
    else:
        if parser == "flag":
            value = random.choice(FLAGS[flag := random.choice([*FLAGS])])
            options[flag] = random.choice([value, damaged_text(random, value)])
        check(read_file(path, ReadOptions(**options, skip_bad_rows=True)).events)


def real_samples():
    folder = os.environ.get("QUAKECAST_TEST_DATA")
    paths = sorted([*Path(folder).glob("samples/*"), *Path(folder).glob("faults/*")]) if folder else []
    contents = (path.read_bytes() for path in paths)
    return [c if len(c) < 8000 else c[: c.rfind(b"\n", 0, 2000) + 1 or 2000] for c in contents]


def too_slow(*_):
    raise TooSlow


def main():
    command = argparse.ArgumentParser(description=__doc__)
    command.add_argument("--seconds", type=float, default=90, help="of CPU time")
    command.add_argument("--seed", default="1")
    arguments = command.parse_args()
    with suppress(ValueError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGPROF, too_slow)
    folder, samples = Path(tempfile.mkdtemp(prefix="quakecast-fuzz-")), real_samples()
    outcomes, faults, end = Counter(), set(), time.process_time() + arguments.seconds
    while time.process_time() < end:
        number = outcomes.total()
        signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS_PER_INPUT)
        try:
            attempt(Random(f"{arguments.seed} {number}"), folder / "input", samples)
            outcomes["read"] += 1
        except QuakecastError:
            outcomes["refused"] += 1
        except (Exception, TooSlow) as error:
            signal.setitimer(signal.ITIMER_PROF, 0)
            outcomes["failed"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            place = [frame for frame in frames if "app" in Path(frame.filename).parts][-1:] or frames[-1:]
            if (fault := (type(error), place[0].filename, place[0].lineno)) not in faults:
                faults.add(fault)
                saved = (folder / "input").rename(folder / str(number))
                sys.stdout.write(f"{saved}: {repr(error)[:200]}\n{traceback.format_list(place)[0]}")
    signal.setitimer(signal.ITIMER_PROF, 0)
    sys.stdout.write(f"{outcomes.total():,} inputs: {dict(outcomes)}\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
