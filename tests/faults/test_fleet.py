"""The small version of `python -m benchmarks regions`."""

from tests.faults.fleet import run_fleet


def test_the_regions_of_a_killed_scheduler_are_taken_over_and_published_once(tmp_path, postgres_url):
    outcome = run_fleet(tmp_path, postgres_url, regions=3, schedulers=2, poll_seconds=1, models=("poisson",))
    assert (sorted(outcome.shares_before), outcome.shares_after) == ([1, 2], [3])
