from dataclasses import replace

import numpy as np
import pytest

from app.models.etas import ETAS
from app.models.etas.sources import Network
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.history import History
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION

COMPLETE = 3.6


def shallow(catalog):
    return History.of(REGION, catalog.above(COMPLETE), Coverage.whole(0.0, DAYS, COMPLETE))


@pytest.fixture(scope="module")
def model():
    """Its fit has seen no event below M3.6."""
    return ETAS.fit(Training(shallow(world.history().catalog), 200.0, DAYS)).model


def test_small_events_sharpen_the_forecasts_and_keep_their_total(model):
    catalog = world.simulate(seed=2)
    targets = shallow(catalog).catalog[shallow(catalog).cell >= 0].between(500.0, 3500.0)
    cells, days = REGION.grid.locate(targets.latitude, targets.longitude), np.floor(targets.time_days)
    scores, totals = [], []
    for history in (shallow(catalog), History.of(REGION, catalog, shallow(catalog).coverage)):
        rates = [
            model.rate_map(history, day, 1.0).cell_counts()[cell]
            for day, cell in zip(days, cells, strict=True)
        ]
        counts = [model.outlook(history, day).expected_count(1.0) for day in np.arange(500.0, 3500.0, 10.0)]
        totals.append(np.mean(counts) * 3000 / model.target_share)
        scores.append((np.log(rates).sum() - totals[-1]) / len(targets))
    assert totals[1] == pytest.approx(totals[0], rel=0.1)
    assert scores[1] > scores[0] + 0.03


def test_a_burst_of_small_events_raises_the_rate_where_it_is(model):
    quiet, cell = shallow(world.history().catalog), REGION.grid.locate(np.array([-21.55]), np.array([179.05]))
    burst = world.with_events(quiet, *((DAYS - 0.2 + 0.02 * n, -21.55, 179.05, 3.2) for n in range(5)))
    too_small = replace(
        burst,
        catalog=replace(
            burst.catalog, magnitude=np.where(burst.catalog.magnitude < 3.3, 2.0, burst.catalog.magnitude)
        ),
    )
    usual, raised, unmoved = (
        model.rate_map(h, DAYS, 1.0).cell_counts()[cell] for h in (quiet, burst, too_small)
    )
    assert raised > 20 * usual
    assert unmoved == pytest.approx(usual)

    stored = model.parameters()
    del stored["network"]["small_units"]
    assert ETAS.load(REGION, stored).rate_map(burst, DAYS, 1.0).cell_counts()[cell] == pytest.approx(usual)


def test_only_places_that_record_small_events_hand_triggering_over_to_them():
    random = np.random.default_rng(0)
    longitude = random.choice([-122.0, -116.0], 6000)
    catalog = Catalog.of(
        np.arange(6000.0), np.full(6000, 35.0), longitude, 2.5 + random.exponential(0.434, 6000)
    )
    catalog = catalog[(catalog.longitude > -120) | (catalog.magnitude >= 3)]
    sources = Network(3.0, 1.0, small_units=1.0).sources(catalog, 2000.0)
    near_three = (sources.magnitude >= 3) & (sources.magnitude < 3.2)
    assert sources.weight[near_three & (sources.longitude < -120)].min() > 0.8
    assert sources.weight[near_three & (sources.longitude > -120)].max() < 0.5
    large = sources.magnitude >= 5
    assert np.bincount(sources.row[large], sources.weight[large])[sources.row[large]] == pytest.approx(1)


def test_a_source_does_not_depend_on_the_period_that_is_asked_for(model):
    catalog = world.history().catalog
    whole, part = model.network.sources(catalog), model.network.sources(catalog, 4000.0, 4100.0)
    assert part.weight.min() < 0.5
    assert part.weight == pytest.approx(whole.weight[(whole.time_days >= 4000) & (whole.time_days < 4100)])
