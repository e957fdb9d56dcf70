"""Issued advisories, scored beside the USGS's method once their week has passed."""

import numpy as np

from app.operations.advisories.numbers import edge
from app.operations.service import Service
from app.operations.snapshot import Snapshot
from app.scoring.advisories.backtest import is_covered, outcome
from app.scoring.advisories.scores import AdvisoryScores, Prediction, Trial, score_advisories
from app.seismicity.advisory_times import WEEK_DAYS, period_start_days
from app.seismicity.geodesy import Circle
from app.store import advisories

MAX_SCORED = 5000
"""The record is that of the latest versions."""

_AGES_DAYS = {
    "first day": 1.0,
    "rest of the first week": 7.0,
    "rest of the first month": 30.0,
    "later": np.inf,
}


def advisory_record(service: Service, snapshot: Snapshot) -> AdvisoryScores | None:
    """Each active version's week, at its smallest magnitude that is not extrapolated, on today's catalogue.

    A version is scored even if it was later withdrawn or superseded, since it was acted on until then.
    """
    history, trials = snapshot.history, []
    with service.read() as connection:
        end_days = service.now_days() - WEEK_DAYS
        issued = advisories.issued(connection, snapshot.config.name, end_days=end_days, limit=MAX_SCORED)
    for stored in sorted(issued, key=lambda each: each.at_days - each.origin_days):
        digest, start = stored.digest, period_start_days(stored.origin_days, stored.at_days)
        said = digest["version"]
        if said["status"] != "active" or not is_covered(history, said["headline"]["magnitude"], start):
            continue
        magnitudes = edge(said["headline"]["magnitude"]), said["mainshock"]["magnitude"]
        trials.append(
            Trial(
                str(stored.event_key),
                magnitudes[1],
                next(name for name, days in _AGES_DAYS.items() if stored.at_days - stored.origin_days < days),
                Prediction(digest["fractiles"], said["headline"]["probability_larger"]),
                Prediction(**digest["baseline"]),
                *outcome(history.catalog, Circle(**digest["circle"]), start, *magnitudes),
            )
        )
    return score_advisories(trials)
