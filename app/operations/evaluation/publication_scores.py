"""Score the stored publications against the latest catalogue."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.models.protocols import DEFAULT_DAYS
from app.models.registry import MAP_BASELINE
from app.operations.answers import Answer
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.scoring.maprecord import MapRecord
from app.scoring.maps import score_maps
from app.scoring.results import MapScores, TimingScores
from app.scoring.timing import TimingRecord, score_timing
from app.seismicity.history import History
from app.store import maps, publications
from app.store.publications import Status


@dataclass(frozen=True)
class ModelScores(Answer):
    model: str
    timing: TimingScores | None
    """Against the Poisson model of the same target."""
    maps: MapScores | None
    """Against `smoothed`."""


@dataclass
class _Issued:
    """The forecasts of one kind of publication."""

    forecasts: dict[str, list[tuple[float, dict[str, Any]]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    maps: dict[str, MapRecord] = field(default_factory=dict)


def judge_publications(service: Service, snapshot: Snapshot) -> dict[tuple[Status, bool], list[ModelScores]]:
    """By status, and by whether the fit saw the day. Those for another area or threshold are left out."""
    config, latest = snapshot.config, snapshot.history
    region = config.region
    kinds: dict[tuple[Status, bool], _Issued] = defaultdict(_Issued)
    with service.read() as connection:
        for stored in reversed(publications.listed(connection, config.name)):
            content = publications.content(connection, config.name, stored.date)
            same_threshold = all(
                each["min_magnitude"] == region.min_magnitude for each in content["forecasts"]
            )
            if content["inputs"]["footprint"] != config.footprint or not same_threshold:
                continue
            for each in content["forecasts"]:
                kinds[stored.status, each["in_sample"]].forecasts[each["model"]].append(
                    (stored.at_days, each)
                )
            for each in content["maps"]:
                if each["map"]["grid"]["cell_degrees"] == region.grid.cell_degrees:
                    records, name = (
                        kinds[stored.status, each["header"]["in_sample"]].maps,
                        each["header"]["model"],
                    )
                    if name not in records:
                        records[name] = MapRecord(latest)
                    records[name].add(stored.at_days, maps.unpack(connection, each["map"]))
    return {kind: _scores(issued, latest) for kind, issued in kinds.items()}


def _scores(issued: _Issued, latest: History) -> list[ModelScores]:
    reference = issued.maps.get(MAP_BASELINE)
    return [
        ModelScores(
            name,
            score_timing(_timing_record(issued.forecasts[name]), latest)
            if name in issued.forecasts
            else None,
            score_maps(issued.maps[name], reference, MAP_BASELINE) if name in issued.maps else None,
        )
        for name in dict.fromkeys([*issued.forecasts, *issued.maps])
    ]


def _timing_record(issued: list[tuple[float, dict[str, Any]]]) -> TimingRecord:
    horizons = [{each["days"]: each for each in forecast["horizons"]} for _, forecast in issued]
    probability, baseline = (
        np.array(
            [[row.get(days, {}).get(key) for days in DEFAULT_DAYS] for row in horizons], dtype=np.float64
        )
        for key in ("probability", "baseline_probability")
    )
    probability[np.isnan(baseline)] = np.nan
    times = np.array([time for time, _ in issued])
    return TimingRecord(issued[0][1]["target"], times, DEFAULT_DAYS, probability, baseline)
