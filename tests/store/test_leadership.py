"""The scheduler's lock."""

from contextlib import ExitStack, closing

import pytest

from app.errors import StoreUnavailable
from app.store.database import Database
from app.store.leadership import Leadership
from tests.support.running import eventually


@pytest.fixture
def candidate():
    with ExitStack() as stack:

        def make(url, patience_seconds=600):
            leadership = Leadership(stack.enter_context(closing(Database(url))), patience_seconds)
            stack.callback(leadership.release)
            return leadership

        yield make


def test_one_leads_until_it_lets_go(candidate, database_url):
    first, second = candidate(database_url), candidate(database_url)
    assert [first.claim(), second.claim(), first.claim(), second.claim()] == [True, False, True, False]
    first.release()
    eventually(second.claim)
    assert not first.claim()


def test_a_link_to_a_sqlite_file_shares_its_lock(candidate, tmp_path):
    (tmp_path / "link.db").symlink_to(tmp_path / "real.db")
    assert candidate(f"sqlite:///{tmp_path}/real.db").claim()
    assert not candidate(f"sqlite:///{tmp_path}/link.db").claim()


def test_a_leader_that_falls_silent_is_replaced_and_learns_of_it(candidate, postgres_url):
    silent, other = candidate(postgres_url, patience_seconds=0.3), candidate(postgres_url)
    assert silent.claim()
    eventually(other.claim)
    with pytest.raises(StoreUnavailable):
        silent.claim()
    assert not silent.claim()


def test_each_database_of_a_server_has_its_own_leader(candidate, postgres, postgres_url):
    assert candidate(postgres_url).claim()
    with postgres.database() as other:
        assert candidate(other).claim()
