"""Fit the generic aftershock parameters that ship with the package.

    python scripts/make_generic.py world_m4.5_1990_2019.csv california_m3_1932_2019.csv

Any worldwide file from M4.5 and any Californian one from M3 will do. By default the fits end where the test
periods of `benchmarks/advisories.py` begin, so that its scores are those of the shipped parameters.
"""

import argparse
import json
import re
from pathlib import Path

from app.models.etas import advisory
from app.notebook import read_history
from app.seismicity.times import to_days

_ROW_OF_NUMBERS = re.compile(r"\[[-\d.,\s]+\]")  # a cell of a map, which is kept on one line


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("world", type=Path)
    parser.add_argument("california", type=Path)
    parser.add_argument("--world-end", default="2015-01-01")
    parser.add_argument("--california-end", default="2008-01-01")
    parser.add_argument(
        "--output", type=Path, default=Path(advisory.__file__).with_name(advisory.GENERIC_FILE)
    )
    options = parser.parse_args()
    fits = [
        advisory.fit_generic(read_history(file, region=region), to_days(start), to_days(end))
        for file, region, start, end in (
            (options.world, "world", "1990-01-01", options.world_end),
            (options.california, "california", "1980-01-01", options.california_end),
        )
    ]
    text = json.dumps(advisory.joined(*fits), indent=1)
    options.output.write_text(_ROW_OF_NUMBERS.sub(lambda row: json.dumps(json.loads(row[0])), text) + "\n")


if __name__ == "__main__":
    main()
