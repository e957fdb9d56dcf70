"""An advisory from a region's own fit."""

from datetime import timedelta

import pytest

from app.operations.advisories.regional import get_advisory
from app.operations.forecasting.maps import place_probability
from app.operations.publishing.advisories import publish_advisories
from app.operations.publishing.verify_advisories import verify_region


@pytest.mark.slow
def test_it_agrees_with_the_probability_for_its_circle_and_verifies(local):
    local.fitted(["etas"], min_magnitude=3.95, advisory_min_magnitude=6.5)
    origin = local.clock().replace(second=0) + timedelta(minutes=1)
    rows = [(origin, 36.0, -117.0, 8.0, 7.0, "main"), (origin, 38.9, -119.9, 8.0, 7.0, "edge")]
    rows += [(origin + timedelta(minutes=20 * n), 36.05, -117.0, 8.0, 4.5, f"a{n}") for n in range(1, 9)]
    local.clock.advance(hours=4)
    local.load(sorted(rows), through=local.clock())

    advisory = get_advisory(local.service, local.config, "main")
    assert advisory.model_version == local.snapshot().fits["etas"][-1].version
    assert advisory.periods[0].start == advisory.at
    for period in advisory.periods[:2]:
        for row in period.magnitudes[1:4]:
            place = place_probability(
                local.context(), *vars(advisory.circle).values(), row.magnitude, period.days
            )
            assert (row.probability, row.expected_count) == pytest.approx(
                (place.probability, place.expected_count), rel=0.02
            )
    assert get_advisory(local.service, local.config, "edge").model_version.startswith("generic")

    assert len(publish_advisories(local.service, local.config)) == 2
    assert [each.problems for each in verify_region(local.service, local.config, None).advisories] == [(), ()]
