from dataclasses import replace

import numpy as np
import pytest

from app.models.etas import ETAS
from app.models.etas.by_source import BySource
from app.models.etas.response import bend
from app.models.etas.surroundings import Remembered, surroundings
from app.models.etas.window import Window
from app.models.protocols import Training
from app.seismicity.catalog import Catalog
from app.seismicity.coverage import Coverage
from app.seismicity.geodesy import distances_km
from app.seismicity.history import History
from tests.models import etas_world as world
from tests.models.etas_world import DAYS, REGION


@pytest.fixture(scope="module")
def likelihood():
    return Window.of(Training(world.after_a_shock(), 5500.0, DAYS)).likelihood()


def plain_tables(likelihood):
    kernel, sources = world.fit().model.kernel, likelihood.sources
    by_rate = np.outer(kernel.offspring(sources.magnitude), kernel.decay_shares)
    return kernel.mixtures(sources.magnitude, sources.patch), by_rate


@pytest.mark.parametrize(("completeness", "scale"), [(3.0, 1.0), (4.5, 2.0)])
def test_a_count_around_a_source_is_the_faded_sum_over_the_latest_complete_events(completeness, scale):
    catalog = world.history().catalog
    rows = np.array([0, 40, 3000, 3000, len(catalog) - 1])
    for row, found in zip(rows, surroundings(catalog, completeness, rows), strict=True):
        before = catalog[:row].above(completeness)[-1000:]
        km = (
            distances_km(catalog.latitude[row], catalog.longitude[row], before.latitude, before.longitude)
            / scale
        )
        ages = catalog.time_days[row] - before.time_days
        count = np.sum((km <= 200) / (1 + (km / 25) ** 2) ** 2 / (1 + ages / 1000) ** 2)
        assert np.exp(found[5]) - 1 == pytest.approx(count, rel=1e-3, abs=1e-9)


def test_remembered_surroundings_follow_new_events_and_a_revision():
    catalog, remembered = world.after_a_shock().catalog, Remembered()
    rows = np.arange(len(catalog) - 60, len(catalog))
    revised = replace(catalog, magnitude=catalog.magnitude - (catalog.magnitude == 6.5))
    answers = []
    for events, asked in ((catalog[:-20], rows[:-20]), (catalog, rows), (revised, rows), (catalog, rows[:5])):
        answers.append(remembered(events, 3.0, asked))
        np.testing.assert_array_equal(answers[-1], surroundings(events, 3.0, asked))
    assert not np.allclose(answers[1], answers[2])


def test_one_kernel_for_every_source_gives_the_grouped_likelihood(likelihood):
    rates, expected = likelihood.triggered(likelihood.tables(world.fit().model.kernel))
    by_source = BySource(likelihood, plain_tables(likelihood))
    assert by_source.rates() == pytest.approx(rates, rel=0.03)  # groups round magnitudes to 0.02
    assert by_source.expected() == pytest.approx(expected, rel=0.003)


@pytest.mark.parametrize("table", [0, 1])
def test_the_gradient_matches_finite_differences(likelihood, table):
    random, tables = np.random.default_rng(0), plain_tables(likelihood)
    pulls, direction = random.exponential(100, len(likelihood.cells)), random.normal(size=tables[table].shape)

    def value(step):
        moved = list(tables)
        moved[table] = tables[table] * np.exp(step * direction)
        part = BySource(likelihood, tuple(moved))
        return pulls @ part.rates() - part.expected()

    slope = np.vdot(BySource(likelihood, tables).gradient(pulls)[table], direction)
    assert slope == pytest.approx((value(1e-5) - value(-1e-5)) / 2e-5, rel=1e-5)


def week_factors(model, catalog):
    """The sources, and the factor that the response puts on each one's aftershocks of the first week."""
    sources, kernel, least = model.network.sources(catalog), model.kernel, model.network.completeness
    terms = model.response.terms(surroundings(catalog, least, sources.row), sources.magnitude - least)
    shares = bend(terms @ model.response.slopes, kernel.mixtures(sources.magnitude), kernel.decay_shares)[1]
    in_a_week = -np.expm1(-7 * np.exp(np.arange(-10.0, 10.0)))
    return sources, shares @ in_a_week / (kernel.decay_shares @ in_a_week)


def test_textbook_etas_leaves_the_kernel_nearly_as_it_is():
    factors = week_factors(world.fit().model, world.history().catalog)[1]
    assert factors.mean() == pytest.approx(1, abs=0.05)
    assert factors.std() < 0.15


def test_a_crowded_zone_that_is_three_times_as_productive_is_found():
    random, count = np.random.default_rng(0), 2500
    crowded = np.arange(count) % 3 == 0
    places = np.where(
        crowded[:, None],
        random.normal((-21, 178.8), 0.08, (count, 2)),
        random.uniform((-21.8, 179.6), (-18.2, 181.8), (count, 2)),
    )
    generations = [np.vstack((random.uniform(0, DAYS, count), places.T, np.where(crowded, 0.6, 0.2)))]
    while generations[-1].size:
        parents = np.repeat(generations[-1], random.poisson(generations[-1][3]), axis=1)
        parents[0] += 0.02 * (random.random(parents.shape[1]) ** -2.5 - 1)
        parents[1:3] += random.normal(0, 0.02, parents[1:3].shape)
        generations.append(parents[:, parents[0] < DAYS])
    time, latitude, longitude, _ = np.concatenate(generations, axis=1)
    magnitude = 3 + np.minimum(random.exponential(0.434, len(time)), 2.5)
    catalog = Catalog.of(time, latitude, (longitude + 180) % 360 - 180, magnitude)
    model = ETAS.fit(Training(History.of(REGION, catalog, Coverage.whole(0.0, DAYS, 3.0)), 500.0, DAYS)).model

    sources, factors = week_factors(model, catalog)
    there, late = (sources.longitude > 0) & (sources.longitude < 179.3), sources.time_days > 500
    assert factors[late & there].mean() / factors[late & ~there].mean() == pytest.approx(3, rel=0.3)
