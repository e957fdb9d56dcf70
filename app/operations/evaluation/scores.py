"""The track record: publications scored once their horizon has passed, and a retrospective backtest."""

import math
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, Literal

from app.config.regions import RegionConfig
from app.operations.answers import Answer
from app.operations.evaluation.backtest import backtest_every_model
from app.operations.evaluation.publication_scores import ModelScores, judge_publications
from app.operations.forecasting.fit import covered_days, outgrown
from app.operations.service import Progress, Service, no_progress
from app.operations.snapshot import Snapshot
from app.scoring.plan import Plan
from app.seismicity.times import DAYS_PER_YEAR, iso
from app.store import documents, publications
from app.store.publications import Status

RANKING_EVENTS = 100
"""The on-time record decides the ranking once it holds this many earthquakes."""
_SCORED_ON_REQUEST = 60  # so few publications take no longer to score than a map takes to draw
_NAMES: tuple[documents.Name, ...] = ("scores", "retrospective")
_ORDER: tuple[Status, ...] = ("on_time", "late", "retrospective")


@dataclass(frozen=True)
class Record(Answer):
    """Forecasts of one kind. Kinds are never pooled."""

    status: Status
    source: Literal["publications", "backtest"]
    in_sample: bool
    """The fits had seen the days that they forecast, so these scores prove nothing."""
    train_start: str | None
    train_end: str | None
    """Of the backtest's own fits."""
    computed_at: str
    models: list[ModelScores]


@dataclass(frozen=True)
class Scores(Answer):
    region: str
    simulated: bool
    up_to_date: bool
    """False while publications or catalogue revisions wait to be scored."""
    best_model: str | None
    records: list[Record]


def track_record(service: Service, config: RegionConfig) -> Scores:
    """The stored scores. A short archive that has changed is scored afresh, without storing anything."""
    snapshot = service.snapshot(config)
    with service.read() as connection:
        scored, backtest = (documents.get(connection, config.name, name) for name in _NAMES)
    basis = _basis(service, snapshot)
    if scored.get("basis") != basis and basis["publications"] <= _SCORED_ON_REQUEST:
        scored = {"basis": basis, "records": _publication_records(service, snapshot)}
    records = scored.get("records", []) + _backtest_records(backtest, config)
    return Scores(
        config.name,
        config.simulated,
        scored.get("basis") == basis,
        next(iter(snapshot.ranking), None),
        records,
    )


def score_publications(service: Service, config: RegionConfig) -> None:
    snapshot = service.snapshot(config)
    basis = _basis(service, snapshot)
    _store(service, config, "scores", {"records": _publication_records(service, snapshot)}, basis)


def scores_due(service: Service, snapshot: Snapshot) -> bool:
    basis = _basis(service, snapshot)
    return basis["publications"] > 0 and snapshot.document("ranking").get("scores") != basis


def make_retrospective(service: Service, config: RegionConfig, progress: Progress = no_progress) -> None:
    """Backtest every model on the last years, but at most the last third, with fits made before them."""
    snapshot = service.snapshot(config)
    through = snapshot.history.through_days or config.train_start_days
    observed = snapshot.history.coverage.observed_days(config.region.min_magnitude, config.train_start_days)
    days = math.floor(min(service.settings.retrospective_years * DAYS_PER_YEAR, observed / 3))
    end = math.floor(through)
    records = []
    if days >= 30:
        plan = Plan(end - days, end, config.train_start_days, end - days)
        models = [
            ModelScores(s.model, s.timing, s.maps)
            for s in backtest_every_model(service, config, plan, progress)
            if not s.in_sample
        ]
        training = iso(plan.train_start_days), iso(plan.train_end_days)
        record = Record("retrospective", "backtest", False, *training, iso(service.now_days()), models)
        records = [asdict(record)] if models else []
    covered = covered_days(snapshot, config.train_start_days, through)
    basis = {
        "signature": config.signature,
        "models": list(config.models),
        "end_days": through,
        "covered_days": covered,
    }
    _store(service, config, "retrospective", {"records": records}, basis)


def retrospective_due(service: Service, snapshot: Snapshot) -> bool:
    config, basis = snapshot.config, snapshot.document("ranking").get("retrospective", {})
    if not snapshot.ready or not service.settings.retrospective_years:
        return False
    if (basis.get("signature"), basis.get("models")) != (config.signature, list(config.models)):
        return True
    return outgrown(snapshot, basis["end_days"], basis["covered_days"], config.refit_days)


def _basis(service: Service, snapshot: Snapshot) -> dict[str, Any]:
    """All that the scores of publications depend on. Horizons end at the hour of publication."""
    config = snapshot.config
    with service.read() as connection:
        count = publications.count(connection, config.name)
    hour, covered = config.publication_days(date(1970, 1, 1)), snapshot.history.coverage
    days = [
        [math.ceil(a - hour), math.floor(b - hour)] for a, b in covered.intervals(config.region.min_magnitude)
    ]
    return {
        "signature": config.signature,
        "revision": snapshot.catalog_revision,
        "publications": count,
        "days": days,
    }


def _publication_records(service: Service, snapshot: Snapshot) -> list[dict[str, Any]]:
    judged, now = judge_publications(service, snapshot), iso(service.minute_days())
    return [
        asdict(Record(status, "publications", in_sample, None, None, now, judged[status, in_sample]))
        for in_sample in (False, True)
        for status in _ORDER
        if (status, in_sample) in judged
    ]


def _backtest_records(document: dict[str, Any], config: RegionConfig) -> list[dict[str, Any]]:
    return list(document["records"]) if document.get("basis", {}).get("signature") == config.signature else []


def _store(
    service: Service,
    config: RegionConfig,
    name: documents.Name,
    content: dict[str, Any],
    basis: dict[str, Any],
) -> None:
    with service.write(config) as connection:
        documents.put(connection, config.name, name, content | {"basis": basis})
        scored, backtest = (documents.get(connection, config.name, each) for each in _NAMES)
        on_time = [r for r in scored.get("records", []) if r["status"] == "on_time" and not r["in_sample"]]
        ranking = _ranked(on_time, RANKING_EVENTS) or _ranked(_backtest_records(backtest, config), 1)
        documents.change(
            connection,
            config.name,
            "ranking",
            {"signature": config.signature, "models": ranking, name: basis},
        )


def _ranked(records: list[dict[str, Any]], min_events: int) -> list[str]:
    """Map models by their gain per earthquake."""
    gains = {
        each["model"]: each["maps"]["gain"] for record in records for each in record["models"] if each["maps"]
    }
    proven = {
        name: gain["per_event"] for name, gain in gains.items() if gain and gain["events"] >= min_events
    }
    return sorted(proven, key=lambda name: -proven[name])
