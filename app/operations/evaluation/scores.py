"""The track record: publications scored once their horizon has passed, and a retrospective backtest."""

import math
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any, cast

from app.config.regions import RegionConfig
from app.operations.advisories.track_record import advisory_record
from app.operations.answers import Answer
from app.operations.evaluation.backtest import backtest_every_model
from app.operations.evaluation.publication_scores import publication_records
from app.operations.evaluation.ranking import next_ranking
from app.operations.evaluation.records import ModelScores, Record, abridged
from app.operations.evaluation.shock_replay import replay_large_shocks
from app.operations.forecasting.fit import outgrown
from app.operations.service import Progress, Service, no_progress
from app.operations.snapshot import Snapshot, ranking_history
from app.operations.status import doubts
from app.scoring.advisories.scores import AdvisoryScores
from app.scoring.comparison import compare_all
from app.scoring.plan import Plan
from app.seismicity.times import DAYS_PER_YEAR, iso
from app.store import documents, publications

_SCORED_ON_REQUEST = 60  # so few publications take no longer to score than a map takes to draw
_NAMES: tuple[documents.Name, ...] = ("scores", "retrospective")
_FORMAT = 2  # records stored in another format are made again


@dataclass(frozen=True)
class Scores(Answer):
    """A region's track record."""

    region: str
    simulated: bool
    up_to_date: bool
    """False while publications or catalogue revisions wait to be scored."""
    best_model: str | None
    records: list[Record]
    replay: Record | None = None
    """The forecasts after large shocks since the first fit. They were not published: each is made again from
    the revisions known at its time, with the fit that was active then."""
    advisories: AdvisoryScores | None = None
    """The issued aftershock advisories whose week has passed, beside the USGS's method."""
    warnings: tuple[str, ...] = ()
    """Doubts about the coverage that this rests on."""


def track_record(service: Service, config: RegionConfig) -> Scores:
    """The stored scores. A short archive that has changed is scored afresh, but for the replay."""
    snapshot = service.snapshot(config)
    with service.read() as connection:
        scored, backtest = (documents.get(connection, config.name, name) for name in _NAMES)
    basis = _basis(service, snapshot)
    replay = scored.get("replay") if _own_records(scored, config) else None
    if scored.get("basis") != basis and basis["publications"] <= _SCORED_ON_REQUEST:
        scored = {"basis": basis, "records": _publication_records(service, snapshot)}
    records = scored.get("records", []) + _own_records(backtest, config)
    return Scores(
        config.name,
        config.simulated,
        scored.get("basis") == basis,
        next(iter(snapshot.ranking), None),
        cast(list[Record], [_completed(record) for record in records]),
        replay,
        advisory_record(service, snapshot),
        warnings=doubts(snapshot),
    )


def score_publications(service: Service, config: RegionConfig) -> None:
    """Score the publications and the replay after large shocks on the latest catalogue; store both."""
    snapshot = service.snapshot(config)
    basis = _basis(service, snapshot)
    with service.read() as connection:
        kept = documents.get(connection, config.name, "replayed")
    replay, replayed = replay_large_shocks(service, snapshot, kept)
    if replayed != kept:
        with service.write(config) as connection:
            documents.put(connection, config.name, "replayed", replayed)
    content = {"records": _publication_records(service, snapshot), "replay": replay and asdict(replay)}
    _store(service, config, "scores", content, basis)


def scores_due(service: Service, snapshot: Snapshot) -> bool:
    """Whether a publication, a revision or another covered day has come since the last scoring."""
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
        results = {
            name: result
            for name, result in backtest_every_model(service, config, plan, progress).items()
            if not result.scores.in_sample
        }
        models = [
            ModelScores(s.model, s.timing, s.maps, s.counts, abridged(s.after_large_shocks))
            for s in (result.scores for result in results.values())
        ]
        comparisons = compare_all({name: result.case_scores for name, result in results.items()})
        training, now = (iso(plan.train_start_days), iso(plan.train_end_days)), iso(service.now_days())
        record = Record("retrospective", "backtest", False, *training, now, models, comparisons)
        records = [asdict(record)] if models else []
    covered = snapshot.covered_days(config.train_start_days, through)
    basis = {
        "format": _FORMAT,
        "signature": config.signature,
        "models": list(config.models),
        "end_days": through,
        "covered_days": covered,
    }
    _store(service, config, "retrospective", {"records": records}, basis)


def retrospective_due(service: Service, snapshot: Snapshot) -> bool:
    """Whether the stored backtest is missing, is for other settings or models, or is as old as a refit."""
    config, basis = snapshot.config, snapshot.document("ranking").get("retrospective", {})
    if not snapshot.ready or not service.settings.retrospective_years:
        return False
    made_for = [basis.get(key) for key in ("format", "signature", "models")]
    if made_for != [_FORMAT, config.signature, list(config.models)]:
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
        "format": _FORMAT,
        "signature": config.signature,
        "revision": snapshot.catalog_revision,
        "publications": count,
        "days": days,
    }


def _publication_records(service: Service, snapshot: Snapshot) -> list[dict[str, Any]]:
    return [asdict(record) for record in publication_records(service, snapshot)]


def _completed(record: dict[str, Any]) -> dict[str, Any]:
    """A stored record, with empty values for the scores that an older release did not make."""
    models = [vars(ModelScores("", None, None)) | each for each in record["models"]]
    return {"comparisons": []} | record | {"models": models}


def _own_records(document: dict[str, Any], config: RegionConfig) -> list[dict[str, Any]]:
    """Those made with the region's present settings."""
    return list(document["records"]) if document.get("basis", {}).get("signature") == config.signature else []


def _store(
    service: Service,
    config: RegionConfig,
    name: documents.Name,
    content: dict[str, Any],
    basis: dict[str, Any],
) -> None:
    """Store one part of the track record, and the ranking that now follows from all of it."""
    with service.write(config) as connection:
        documents.put(connection, config.name, name, content | {"basis": basis})
        scored, backtest = (documents.get(connection, config.name, each) for each in _NAMES)
        on_time = [r for r in _own_records(scored, config) if r["status"] == "on_time" and not r["in_sample"]]
        history = ranking_history(documents.get(connection, config.name, "ranking"), config.signature)
        standing = history[-1]["models"] if history else []
        ranking = next_ranking(standing, on_time, _own_records(backtest, config))
        if ranking != standing:
            history.append(
                {"since_days": service.now_days(), "signature": config.signature, "models": ranking}
            )
        changes = {"signature": config.signature, "models": ranking, "history": history, name: basis}
        documents.change(connection, config.name, "ranking", changes)
