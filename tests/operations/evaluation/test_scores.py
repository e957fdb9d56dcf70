from datetime import date, timedelta

import numpy as np
import pytest
from scipy import stats

from app.operations.evaluation.backtest import plan_of, run_backtest
from app.operations.evaluation.scores import (
    make_retrospective,
    retrospective_due,
    score_publications,
    scores_due,
    track_record,
)
from app.operations.publishing.archive import get_publication, published_map
from app.operations.publishing.publish import publish
from app.operations.status import describe_region
from app.scoring.counts import FRACTILE_LEVELS, ranked_probability_score
from tests.support.world import quakes, region_table

BOTH = ("hmm-2", "hmm-quadrants")


def scores_of(site, status, model, in_sample=False):
    records = track_record(site.service, site.config).records
    record = next(r for r in records if (r["status"], r["in_sample"]) == (status, in_sample))
    return next(each for each in record["models"] if each["model"] == model)


def test_publications_are_scored_after_their_horizon_and_again_after_a_revision(site):
    site.fitted(BOTH, publish_at="12:01")
    days = [date(2024, 6, 15) + timedelta(n) for n in range(4)]
    site.poll()
    for _ in days[:3]:
        publish(site.service, site.config)
        site.agency.add(
            f"us{site.clock().day}", site.ago(hours=-2), 38.9, -114.1, 4.0 if site.clock().day == 16 else 3.6
        )
        site.poll(days=1)
    site.poll(hours=3)
    publish(site.service, site.config)
    publish(site.service, site.config, date(2024, 6, 1))

    kinds = [(r["status"], r["in_sample"]) for r in track_record(site.service, site.config).records]
    assert kinds == [("on_time", False), ("late", False), ("late", True)]
    assert scores_of(site, "late", "hmm-2")["timing"]["horizons"][0]["scored"] == 0
    one_day, five_days, _ = scores_of(site, "on_time", "hmm-2")["timing"]["horizons"]
    issued = [
        get_publication(site.service, site.config, day).forecasts[1]["horizons"][0]["probability"]
        for day in days[:3]
    ]
    assert (one_day["scored"], five_days["scored"]) == (3, 0)
    assert one_day["brier"] == pytest.approx(np.mean((np.array(issued) - [0, 1, 0]) ** 2))

    maps = scores_of(site, "on_time", "hmm-quadrants")["maps"]
    ours, base = (
        np.array(
            [published_map(site.service, site.config, day, name).rate_map.cell_counts() for day in days[:3]]
        )
        for name in ("hmm-quadrants", "smoothed")
    )
    gain = np.log(ours[1, -1] / base[1, -1]) - ours.sum() + base.sum()
    assert (maps["observed_count"], maps["gain"]["per_event"]) == (1, pytest.approx(gain, abs=1e-5))

    daily, weekly = scores_of(site, "on_time", "hmm-quadrants")["counts"]
    fractiles = stats.poisson.ppf(FRACTILE_LEVELS, ours.sum(axis=1)[:, None])
    assert (daily["observed_count"], weekly["scored"], weekly["left_out"]) == (1, 0, 3)
    assert daily["ranked_probability_score"] == pytest.approx(
        ranked_probability_score(fractiles, [0, 1, 0]).mean()
    )

    score_publications(site.service, site.config)
    assert not scores_due(site.service, site.snapshot())
    site.agency.revise("us16", magnitude=3.8)
    site.poll()
    assert scores_due(site.service, site.snapshot())
    assert scores_of(site, "on_time", "hmm-quadrants")["maps"]["observed_count"] == 0


def test_a_new_installation_gets_a_retrospective_record_from_fits_of_its_own(local):
    local.fitted(BOTH)
    local.configure(retrospective_years=2)
    fits = local.snapshot().fits
    assert retrospective_due(local.service, local.snapshot())
    make_retrospective(local.service, local.config)
    assert not retrospective_due(local.service, local.snapshot())
    (record,) = track_record(local.service, local.config).records
    maps = scores_of(local, "retrospective", "hmm-quadrants")["maps"]
    assert (record["source"], record["train_end"], maps["scored"]) == (
        "backtest",
        maps["first_forecast"],
        730,
    )

    start = local.clock().fromisoformat(maps["first_forecast"])
    alone = run_backtest(
        local.service, local.config, "hmm-quadrants", plan_of(local.config, start, start + timedelta(730))
    )
    assert alone.scores.maps.gain.per_event == pytest.approx(maps["gain"]["per_event"])
    assert maps["gain"]["per_event"] > 0
    (paired,) = (each for each in record["comparisons"] if each["score"] == "maps")
    assert abs(paired["advantage"]) == pytest.approx(maps["gain"]["per_event"])
    counts = scores_of(local, "retrospective", "hmm-quadrants")["counts"]
    assert counts[0]["ranked_probability_score"] == alone.scores.counts[0].ranked_probability_score
    assert describe_region(local.service, local.config).best_model == "hmm-quadrants"
    assert local.snapshot().fits == fits


def test_the_retrospective_record_leaves_out_parameters_published_from_its_own_years(local):
    local.configure(
        region_table(start="1948-01-01", models=["hmm-2", "hmm-2-published"]), retrospective_years=2
    )
    local.load(quakes(local.clock().replace(year=1960)))
    make_retrospective(local.service, local.config)
    (record,) = track_record(local.service, local.config).records
    assert {each["model"] for each in record["models"]} & {"hmm-2", "hmm-2-published"} == {"hmm-2"}
