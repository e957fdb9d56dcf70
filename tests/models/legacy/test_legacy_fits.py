"""The `etas` and `ensemble` fits that carry no format, as a database of that time holds them."""

from contextlib import closing

import numpy as np
import pytest

from app.operations.forecasting.context import context_at
from tests.store.stored import unpack
from tests.support.world import make_service


@pytest.fixture(scope="module")
def context(tmp_path_factory):
    folder = tmp_path_factory.mktemp("legacy")
    file, notes = unpack("0001-etas", folder)
    with closing(make_service(folder, notes["config"], database_url=f"sqlite:///{file}")) as service:
        yield context_at(service, service.region(None))


@pytest.mark.parametrize("name", ["etas", "ensemble"])
def test_they_load_through_the_legacy_code_and_a_whole_region_place_chance_matches_the_map(context, name):
    model, region = context.fit(name).model, context.config.region
    assert type(model).__module__ == f"app.models.legacy.{name}"
    question = context.history, context.at_days, 7
    chance = model.chance_in(*question, np.ones(len(region.grid)), region.magnitude_edges[0])
    assert chance.expected_count == pytest.approx(model.rate_map(*question).total())
    assert chance.probability == pytest.approx(model.outlook(*question[:2]).probability(7), rel=0.03)


def test_simulations_agree_with_the_outlook(context):
    model = context.fit("etas").model
    counts = np.array([len(each) for each in model.simulate(context.history, context.at_days, 7, 3000, 1)])
    outlook = model.outlook(context.history, context.at_days)
    assert (counts > 0).mean() == pytest.approx(outlook.probability(7), abs=0.03)
    assert counts.mean() == pytest.approx(outlook.expected_count(7), rel=0.15)
