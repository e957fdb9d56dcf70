"""The schedulers' locks."""

from collections import Counter
from contextlib import ExitStack, closing

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import StoreUnavailable
from app.store.database import Database
from app.store.leadership import open_leadership, share_out
from tests.faults.stalls import sole_leader
from tests.support.running import eventually

ONE = {"valley"}
MANY = {f"region-{n}" for n in range(12)}


@pytest.fixture
def candidate():
    with ExitStack() as stack:

        def make(url, patience_seconds=600):
            leadership = open_leadership(stack.enter_context(closing(Database(url))), patience_seconds)
            stack.callback(leadership.release)
            return leadership

        yield make


def leads(leadership):
    return bool(leadership.claim(ONE).duties)


def settled(*wishes):
    """What each leads after a few rounds, in none of which a duty may have two leaders."""
    led = [set() for _ in wishes]
    for _ in range(3):
        for n, (leadership, *wish) in enumerate(wishes):
            led[n] = leadership.claim(*wish).duties
            assert sum(map(len, led)) == len(set().union(*led))
    return led


def test_one_leads_until_it_lets_go(candidate, database_url):
    first, second = candidate(database_url), candidate(database_url)
    assert [leads(first), leads(second), leads(first), leads(second)] == [True, False, True, False]
    first.release()
    eventually(lambda: leads(second))
    assert not leads(first)


def test_a_link_to_a_sqlite_file_shares_its_lock(candidate, tmp_path):
    (tmp_path / "link.db").symlink_to(tmp_path / "real.db")
    assert leads(candidate(f"sqlite:///{tmp_path}/real.db"))
    assert not leads(candidate(f"sqlite:///{tmp_path}/link.db"))


def test_a_leader_that_falls_silent_is_replaced_and_learns_of_it(candidate, postgres_url):
    silent, other = candidate(postgres_url, patience_seconds=0.3), candidate(postgres_url)
    assert leads(silent)
    eventually(lambda: leads(other))
    with pytest.raises(StoreUnavailable):
        leads(silent)
    assert not leads(silent)


def test_the_locks_of_a_session_that_is_frozen_on_the_server_are_passed_over(
    candidate, postgres, postgres_url
):
    assert leads(candidate(postgres_url))
    ((pid,),) = postgres.execute("SELECT DISTINCT pid FROM pg_locks WHERE locktype = 'advisory'")
    backend, other = psutil.Process(pid), candidate(postgres_url, patience_seconds=0.5)
    backend.suspend()
    try:
        eventually(lambda: _leads_if_it_can(other))
    finally:
        backend.resume()


def _leads_if_it_can(leadership):
    try:
        return leads(leadership)
    except StoreUnavailable:  # its own short patience ran out
        return False


def test_each_database_of_a_server_has_its_own_leader(candidate, postgres, postgres_url):
    assert leads(candidate(postgres_url))
    with postgres.database() as other:
        assert leads(candidate(other))


def test_regions_are_shared_evenly_and_only_those_of_a_dead_leader_move(candidate, postgres_url):
    a, b, c = (candidate(postgres_url) for _ in range(3))
    assert a.claim(MANY).duties == MANY
    assert settled((a, MANY, set(), MANY), (b, MANY)) == [MANY, set()]  # busy ones stay
    before = settled((a, MANY), (b, MANY), (c, MANY))
    assert list(map(len, before)) == [4, 4, 4]
    a.release()
    eventually(lambda: list(map(len, settled((b, MANY), (c, MANY)))) == [6, 6])
    assert b.claim(MANY).duties > before[1]


def test_a_scheduler_leads_only_the_regions_that_it_knows(candidate, postgres_url):
    assert settled((candidate(postgres_url), MANY), (candidate(postgres_url), ONE)) == [MANY, ONE]


def test_a_declined_region_is_kept_until_another_asks_for_it(candidate, database_url):
    stalled, other = candidate(database_url), candidate(database_url)
    assert leads(stalled)
    assert settled((stalled, set(), ONE)) == [ONE]
    assert settled((stalled, set(), ONE), (other, ONE)) == [set(), ONE]


def test_the_sole_leader_of_an_earlier_release_is_noticed_and_then_kept_out(candidate, database_url):
    new = candidate(database_url)
    with sole_leader(database_url) as won:
        lead = new.claim(ONE)
        assert (won, lead.duties, lead.beside_sole_leader) == (True, ONE, True)
    eventually(lambda: not new.claim(ONE).beside_sole_leader)
    with sole_leader(database_url) as won:
        assert not won


@given(
    st.dictionaries(st.integers(0, 30), st.sets(st.integers(0, 4), min_size=1)),
    st.dictionaries(st.integers(0, 30), st.integers(0, 5)),
)
def test_a_plan_gives_each_duty_to_an_asker_evenly_and_is_stable(askers, leaders):
    plan = share_out(askers, leaders)
    load = Counter(plan.values())
    for duty, among in askers.items():
        assert plan[duty] in among
        assert load[plan[duty]] <= min(load[asker] for asker in among) + 1
    assert share_out(askers, plan) == plan
