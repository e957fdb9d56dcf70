"""The forecasts that the service would have given after large shocks, made again from what it stored.

Publications are daily, so none is issued minutes after a shock. Each case is replayed instead, from the
revisions known at its time and the fit that was active then.
"""

import logging
import math
from collections import defaultdict
from typing import Any, cast

import numpy as np

from app.errors import PASSING_FAULTS
from app.models.protocols import MapModel
from app.models.registry import MODELS
from app.operations.evaluation.records import ModelScores, Record, abridged
from app.operations.forecasting.context import active_at
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.scoring.comparison import CaseScores, compare_all
from app.scoring.count_forecasts import COUNT_DAYS, CountForecast, count_horizons, forecast_counts
from app.scoring.count_scores import count_outcomes, score_after_shocks
from app.scoring.shocks import Shock, large_magnitude, large_shocks
from app.seismicity.history import History
from app.seismicity.times import iso
from app.store.fits import StoredFit

log = logging.getLogger(__name__)

Replayed = dict[str, list[dict[str, Any]]]
"""Each horizon's `CountForecast.plain`, by shock, lag and fit."""


def replay_large_shocks(
    service: Service, snapshot: Snapshot, kept: Replayed
) -> tuple[Record | None, Replayed]:
    """Score every map model after each large shock since the first fit; no record if there was none.

    Also gives the forecasts. Handed back as `kept`, they are scored again but not made again.
    """
    fits = {name: versions for name, versions in snapshot.fits.items() if MODELS[name].where}
    latest, timeline = snapshot.history, service.timeline(snapshot)
    first_days = min((versions[0].fitted_days for versions in fits.values()), default=math.inf)
    large = large_shocks(timeline, large_magnitude(latest.region), first_days, math.inf)
    due = [
        each for each in large.shocks if each.at_days + COUNT_DAYS[0] <= (latest.through_days or -math.inf)
    ]

    def active(shock: Shock) -> dict[str, StoredFit]:
        then = (active_at(versions, shock.at_days) for versions in fits.values())
        return {
            f"{shock.event_id} {iso(shock.at_days)} {fit.id}": fit
            for fit in then
            if max(fit.fitted_days, fit.train_end_days) <= shock.at_days
        }

    replayed = {key: kept[key] for shock in due for key in active(shock) if key in kept}
    new = [shock for shock in due if not active(shock).keys() <= replayed.keys()]
    for shock, history in zip(new, timeline.replay(np.array([each.at_days for each in new])), strict=True):
        for key, fit in active(shock).items():
            if key not in replayed:
                replayed[key] = _forecast(service, snapshot, fit, history, shock)

    forecasts: dict[str, list[CountForecast]] = defaultdict(list)
    for shock in due:
        for key, fit in active(shock).items():
            forecasts[fit.model] += (CountForecast.load(each, shock.at_days, shock) for each in replayed[key])
    outcomes = {name: count_outcomes(made, latest) for name, made in forecasts.items() if made}
    models = [
        ModelScores(name, None, None, (), abridged(score_after_shocks(each, large)))
        for name, each in outcomes.items()
    ]
    comparisons = compare_all({name: CaseScores.of(latest, counts=each) for name, each in outcomes.items()})
    record = Record(
        "retrospective", "replay", False, None, None, iso(service.minute_days()), models, comparisons
    )
    return record if models else None, {key: made for key, made in replayed.items() if made}


def _forecast(
    service: Service, snapshot: Snapshot, fit: StoredFit, history: History, shock: Shock
) -> list[dict[str, Any]]:
    try:
        loaded = service.load(snapshot, fit)
        if loaded.outdated:  # it gives no fractiles, and Poisson's would be narrower than the range it served
            return []
        model = cast(MapModel, loaded.model)
        return [
            forecast_counts(model, history, shock.at_days, days, shock).plain()
            for days in count_horizons(MODELS[fit.model])
        ]
    except PASSING_FAULTS:
        raise
    except Exception:  # one model's fault must not stop the scoring of the others
        log.exception(
            "%s: %s broke after %s, and is not scored", snapshot.config.name, fit.model, shock.event_id
        )
        return []
