"""The locks by which schedulers share their duties. A lock is freed when its holder dies.

A duty is a name, such as that of a region. No stored result depends on the locks: every write is safe beside
another, so two leaders for a moment only repeat some work.
"""

import hashlib
import time
from collections import Counter, defaultdict
from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from filelock import BaseFileLock, FileLock, Timeout
from sqlalchemy import Connection, text
from sqlalchemy.exc import DBAPIError

from app.store.database import Database

_SOLE_LEADER_KEY = 0x51_43_00_02

# A duty's advisory locks differ in their last byte: 0 is shared by all who ask for it, and the others lead.
_SLOTS = 256
_LOCKS = text(
    """
    SELECT (classid::bigint << 32) | objid::bigint AS key, pid,
           coalesce(state_change < clock_timestamp() - make_interval(secs => :seconds), false) AS frozen
    FROM pg_locks LEFT JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND granted AND objsubid = 1
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
    ORDER BY key
    """
)


@dataclass(frozen=True)
class Lead:
    duties: frozenset[str] = frozenset()
    beside_sole_leader: bool = False
    """A scheduler of an earlier release, which has one lock for all regions, holds that lock."""


class Leadership(Protocol):
    def claim(self, asked: Set[str], declined: Set[str] = ..., busy: Set[str] = ...) -> Lead:
        """Take, confirm or hand over locks, to hold a fair share of `asked`. A failure gives them all up.

        A `declined` duty is led only if nobody else asks for it. A `busy` one is not handed over just now.
        """

    def release(self) -> None: ...


def open_leadership(database: Database, patience_seconds: float) -> Leadership:
    """On PostgreSQL the server also frees the locks of a holder that is silent for `patience_seconds`."""
    return _FileLocks(database) if database.file else _AdvisoryLocks(database, patience_seconds)


def share_out(askers: Mapping[int, Set[int]], leaders: Mapping[int, int]) -> dict[int, int]:
    """Who should lead each duty that is asked for: evenly, and moving as few as that needs.

    Every scheduler computes this from the same table of locks, so they agree without speaking.
    """
    plan = {duty: leaders[duty] for duty in askers if leaders.get(duty) in askers[duty]}
    load, settled = Counter(plan.values()), False
    while not settled:
        settled = True
        for duty in sorted(askers, key=lambda duty: (duty in plan, duty)):
            idlest = min(askers[duty], key=lambda asker: (load[asker], asker))
            if duty in plan:
                if load[plan[duty]] - load[idlest] < 2:
                    continue
                load[plan[duty]] -= 1
            plan[duty], settled = idlest, False
            load[idlest] += 1
    return plan


class _FileLocks:
    """SQLite is on one machine, where nothing is gained by sharing: one scheduler leads everything."""

    _PAUSE_SECONDS = 5.0  # after giving way, for the standby to step in

    def __init__(self, database: Database) -> None:
        self._lead, self._standby, self._sole_leader = (
            FileLock(f"{database.file}.{name}", thread_local=False) for name in ("lead", "standby", "leader")
        )
        self._not_before = 0.0

    def claim(self, asked: Set[str], declined: Set[str] = frozenset(), busy: Set[str] = frozenset()) -> Lead:
        if self._lead.is_locked and not asked and not _take(self._standby):
            self.release()
            self._not_before = time.monotonic() + self._PAUSE_SECONDS
        if time.monotonic() < self._not_before or not _take(self._lead):
            _take(self._standby)
            return Lead()
        self._standby.release(force=True)
        return Lead(frozenset(asked | declined), beside_sole_leader=not _take(self._sole_leader))

    def release(self) -> None:
        for lock in (self._sole_leader, self._lead, self._standby):
            lock.release(force=True)


def _take(lock: BaseFileLock) -> bool:
    with suppress(Timeout):
        return lock.is_locked or bool(lock.acquire(blocking=False))
    return False


class _AdvisoryLocks:
    """One session holds all of a scheduler's locks, and `pg_locks` tells it about the other schedulers."""

    def __init__(self, database: Database, patience_seconds: float) -> None:
        self._database, self._patience_seconds = database, patience_seconds
        self._session: Connection | None = None
        self._pid = 0
        self._asking: set[int] = set()
        self._held: dict[int, int] = {}
        self._keeps_sole_leader_out = False

    def claim(self, asked: Set[str], declined: Set[str] = frozenset(), busy: Set[str] = frozenset()) -> Lead:
        names = {_key(name): name for name in asked | declined}
        try:
            with self._database.plain_failures():
                session = self._session or self._connect()
                self._ask_for({duty for duty, name in names.items() if name in asked})
                self._settle(session, names.keys(), {_key(name) for name in busy})
                if not self._keeps_sole_leader_out:
                    self._keeps_sole_leader_out = self._call("pg_try_advisory_lock_shared", _SOLE_LEADER_KEY)
        except Exception:
            self.release()
            raise
        led = frozenset(names[duty] for duty in self._held)
        return Lead(led, beside_sole_leader=not self._keeps_sole_leader_out)

    def release(self) -> None:
        session, self._session = self._session, None
        self._asking, self._held, self._keeps_sole_leader_out = set(), {}, False
        if session is not None:
            with suppress(DBAPIError):
                session.invalidate()  # the pool must not keep a session that holds locks
                session.close()

    def _connect(self) -> Connection:
        self._session = self._database.engine.connect().execution_options(isolation_level="AUTOCOMMIT")
        self._session.execute(text(f"SET idle_session_timeout = {round(self._patience_seconds * 1000)}"))
        self._pid = self._session.scalar(text("SELECT pg_backend_pid()"))
        return self._session

    def _ask_for(self, duties: set[int]) -> None:
        for duty in duties - self._asking:
            self._call("pg_try_advisory_lock_shared", duty)
        for duty in self._asking - duties:
            self._call("pg_advisory_unlock_shared", duty)
        self._asking = duties

    def _settle(self, session: Connection, known: Set[int], busy: set[int]) -> None:
        """A session that has outlived its timeout is frozen on the server. Its locks count for nothing."""
        askers: defaultdict[int, set[int]] = defaultdict(set)
        leaders: dict[int, int] = {}
        taken: set[int] = set()
        for key, pid, frozen in session.execute(_LOCKS, {"seconds": self._patience_seconds + 1}):
            duty = key - key % _SLOTS
            taken.add(key)
            if frozen and pid != self._pid:
                continue
            if key == duty:
                askers[duty].add(pid)
            else:
                leaders.setdefault(duty, pid)
        plan = leaders | share_out(askers, leaders)
        mine = {duty for duty in known if plan.get(duty, self._pid) == self._pid}
        for duty in self._held.keys() - mine - (busy & known):
            self._call("pg_advisory_unlock", self._held.pop(duty))
        for duty in mine - leaders.keys() - self._held.keys():
            key = next(key for key in range(duty + 1, duty + _SLOTS) if key not in taken)
            if self._call("pg_try_advisory_lock", key):
                self._held[duty] = key

    def _call(self, function: str, key: int) -> bool:
        assert self._session is not None
        return bool(self._session.scalar(text(f"SELECT {function}(CAST(:key AS bigint))"), {"key": key}))


def _key(duty: str) -> int:
    """A positive 63-bit number whose last byte is zero."""
    return (int.from_bytes(hashlib.sha256(duty.encode()).digest()[:7]) >> 1) * _SLOTS
