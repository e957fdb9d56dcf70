"""Score the stored publications against the latest catalogue."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.models.protocols import DEFAULT_DAYS
from app.models.registry import MAP_BASELINE
from app.operations.evaluation.records import ModelScores, Record
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.scoring.comparison import CaseScores, compare_all
from app.scoring.count_forecasts import CountForecast
from app.scoring.count_scores import count_outcomes, score_daily_counts
from app.scoring.maprecord import MapRecord
from app.scoring.maps import score_maps
from app.scoring.results import Comparison
from app.scoring.timing import TimingRecord, score_timing
from app.seismicity.history import History
from app.seismicity.times import iso
from app.store import maps, publications
from app.store.publications import Status

_ORDER: tuple[Status, ...] = ("on_time", "late", "retrospective")


@dataclass
class _Issued:
    """The forecasts of one kind of publication."""

    forecasts: dict[str, list[tuple[float, dict[str, Any]]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    maps: dict[str, MapRecord] = field(default_factory=dict)
    counts: dict[str, list[CountForecast]] = field(default_factory=lambda: defaultdict(list))


def publication_records(service: Service, snapshot: Snapshot) -> list[Record]:
    """One record for each status, and apart from them those whose fit saw the day.

    Publications for another area or threshold are left out.
    """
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
            for each in content.get("counts", ()):  # older publications have none
                kinds[stored.status, each["in_sample"]].counts[each["model"]] += (
                    CountForecast.load(horizon, stored.at_days) for horizon in each["horizons"]
                )
    now = iso(service.minute_days())
    return [
        Record(status, "publications", in_sample, None, None, now, *_scores(kinds[status, in_sample], latest))
        for in_sample in (False, True)
        for status in _ORDER
        if (status, in_sample) in kinds
    ]


def _scores(issued: _Issued, latest: History) -> tuple[list[ModelScores], list[Comparison]]:
    models, cases = [], {}
    for name in dict.fromkeys([*issued.forecasts, *issued.maps, *issued.counts]):
        timing = _timing_record(issued.forecasts[name]) if name in issued.forecasts else None
        mapped, counts = issued.maps.get(name), count_outcomes(issued.counts[name], latest)
        cases[name] = CaseScores.of(latest, timing, mapped, counts)
        models.append(
            ModelScores(
                name,
                score_timing(timing, latest) if timing else None,
                score_maps(mapped, issued.maps.get(MAP_BASELINE), MAP_BASELINE) if mapped else None,
                score_daily_counts(counts),
            )
        )
    return models, compare_all(cases)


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
