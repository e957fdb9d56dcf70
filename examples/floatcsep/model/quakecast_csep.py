"""Quakecast as a time-dependent model of floatCSEP.

Reads `input/args.txt` and `input/catalog.csv`, and writes `forecasts/<name>_<start>_<end>.csv`.
"""

import csv
import hashlib
import json
import sys
from dataclasses import dataclass, fields
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path

from app import notebook


@dataclass(frozen=True)
class Arguments:
    """The lines of `args.txt`. floatCSEP writes the two dates, and the model's `func_kwargs`."""

    start_date: datetime
    end_date: datetime
    train_end: datetime
    train_start: datetime | None = None
    name: str = "quakecast"
    model: str = "etas"
    region: str | None = None
    config: str | None = None
    n_sims: int = 1000
    seed: int = 0

    @classmethod
    def read(cls, file: Path) -> "Arguments":
        lines = (line.partition("=") for line in file.read_text().splitlines() if not line.startswith("#"))
        given = {key.strip(): value.strip() for key, equals, value in lines if equals}
        given.pop("force", None)  # floatCSEP's own switch
        if unknown := given.keys() - {field.name for field in fields(cls)}:
            raise ValueError(f"{file} has the unknown key `{min(unknown)}`.")
        if missing := {"start_date", "end_date"} - given.keys():
            raise ValueError(f"{file} lacks `{min(missing)}`.")
        values = {}
        for key, text in given.items():
            try:
                values[key] = _PARSERS.get(key, str)(text)
            except ValueError:
                raise ValueError(f"{file}: {text!r} is no value for `{key}`.") from None
        values.setdefault("train_end", datetime(values["start_date"].year, 1, 1, tzinfo=UTC))
        if values["train_end"] > values["start_date"]:
            raise ValueError("`train_end` lies after the forecast's start, so the fit would see its answer.")
        return cls(**values)


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    return time if time.tzinfo else time.replace(tzinfo=UTC)


_PARSERS = {"n_sims": int, "seed": int} | dict.fromkeys(
    ("start_date", "end_date", "train_start", "train_end"), _time
)


def forecast(folder: Path) -> Path:
    """Write the forecast that the folder's input asks for, and give its path."""
    arguments = Arguments.read(folder / "input" / "args.txt")
    start, end = arguments.start_date, arguments.end_date
    # floatCSEP 0.5.2 leaves the last window's catalogue in `input/` for every window, so it is cut here.
    history = _history(folder, arguments, before=start)
    _check_threshold(folder / "input" / "catalog.csv", history.region.min_magnitude)
    model = notebook.load(arguments.model, _parameters(folder, arguments, history), history)
    seed = int(f"{arguments.seed}{start:%Y%m%d%H%M%S}")  # so that the windows draw different numbers
    futures = model.simulate(start, (end - start) / timedelta(days=1), count=arguments.n_sims, seed=seed)
    file = folder / "forecasts" / f"{arguments.name}_{start:%Y-%m-%d}_{end:%Y-%m-%d}.csv"
    _write(file, notebook.write_catalogs(futures))
    return file


def _history(folder: Path, arguments: Arguments, before: datetime):
    file, config = folder / "input" / "catalog.csv", arguments.config and folder / arguments.config
    return notebook.read_history(file, config=config, region=arguments.region, before=before)


def _check_threshold(file: Path, threshold: float) -> None:
    """floatCSEP cuts the input at the experiment's `mag_min`, and counts every event of a forecast."""
    with file.open(newline="") as rows:
        smallest = min((float(row["mag"]) for row in csv.DictReader(rows)), default=threshold)
    if not threshold - 1e-6 <= smallest <= threshold + 0.1:
        raise ValueError(
            f"The catalogue starts at M{smallest:g}, and the region is forecast from M{threshold:g}. "
            "Make the region's `min_magnitude` and the experiment's `mag_min` the same."
        )


def _parameters(folder: Path, arguments: Arguments, history) -> dict:
    """A fit is kept in `fits/`, under a hash of all that went into it, for the windows that follow."""
    events = history.catalog.between(end_days=arguments.train_end.timestamp() / 86_400)
    if not len(events):
        raise ValueError(f"The catalogue has no event of the region before {arguments.train_end:%Y-%m-%d}.")
    first = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(days=events.time_days[0])
    period = arguments.train_start or first, arguments.train_end
    config = arguments.config and (folder / arguments.config).read_text()
    digest = hashlib.sha256(repr((version("quakecast"), arguments.region, config, period)).encode())
    for column in (events.time_days, events.latitude, events.longitude, events.depth_km, events.magnitude):
        digest.update(column.tobytes())
    file = (
        folder / "fits" / f"{arguments.model}_{arguments.train_end:%Y-%m-%d}_{digest.hexdigest()[:12]}.json"
    )
    if not file.exists():
        fit = notebook.fit(arguments.model, _history(folder, arguments, before=arguments.train_end), *period)
        _write(file, json.dumps(fit.parameters).encode())
    return json.loads(file.read_bytes())


def _write(file: Path, content: bytes) -> None:
    """Whole or not at all, since a file that exists is never made again."""
    file.parent.mkdir(exist_ok=True)
    (partial := file.with_suffix(".partial")).write_bytes(content)
    partial.replace(file)


def main() -> None:
    """`quakecast-csep [FOLDER]`. By default the folder is this file's, which floatCSEP installs in place."""
    try:
        forecast(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
    except (notebook.QuakecastError, ValueError, OSError) as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
