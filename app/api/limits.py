"""How many costly requests a client may make, how many run at once, and which go first."""

import asyncio
import time
from collections import OrderedDict
from typing import Any

AT_ONCE, URGENT_AT_ONCE = 4, 2
MAX_WAITING = 200
PATIENCE_SECONDS = 0.5
"""How long a reader who could be answered at once waits for work that matters more."""

_COSTLY = (
    "/rate-map",
    "/probability",
    "/shaking",
    "/shaking-map",
    "/simulations",
    "/history",
    "/events",
    "/hotspots",
    "/window",
    "/states",
    "/v1/outlines",
)
_CLIENTS_KEPT = 10_000


def is_costly(path: str, query: bytes) -> bool:
    """The present forecast is never costly, so that no load can push it aside."""
    advising = "/advisories/" in path and b"version=" not in query
    return path.endswith(_COSTLY) or "/maps/" in path or advising or b"at=" in query or b"%" in query


class Lane:
    """Costly requests of one kind, from when they are let in until they are answered."""

    def __init__(self, at_once: int) -> None:
        self.slots = asyncio.Semaphore(at_once)
        """Their work holds one while it runs."""
        self.admitted: set[asyncio.Future[Any]] = set()

    def admit(self, task: asyncio.Future[Any]) -> None:
        self.admitted.add(task)
        task.add_done_callback(self.admitted.remove)


class Limiter:
    """A token bucket for each client, which holds a minute's allowance, and two lanes.

    Present advisories have their own, so that a crowd at other routes can neither delay nor bar them.
    """

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()
        self._ordinary, self._urgent = Lane(AT_ONCE), Lane(URGENT_AT_ONCE)

    def lane(self, path: str, query: bytes) -> Lane | None:
        """None for a request that is not costly."""
        if not is_costly(path, query):
            return None
        return self._urgent if "/advisories/" in path and not query else self._ordinary

    def refusal(self, client: str, lane: Lane) -> str | None:
        """Take a token, or say why not."""
        if len(lane.admitted) >= MAX_WAITING:
            return "Too many costly requests are waiting."
        now = time.monotonic()
        tokens, then = self._buckets.pop(client, (self._per_minute, now))
        tokens = min(self._per_minute, tokens + (now - then) * self._per_minute / 60)
        self._buckets[client] = tokens - (tokens >= 1), now
        if len(self._buckets) > _CLIENTS_KEPT:
            self._buckets.popitem(last=False)
        return None if tokens >= 1 else f"More than {self._per_minute} costly requests a minute."

    async def give_way(self) -> None:
        """Wait a moment for the advisories under way. Threads share one interpreter, and have no priority."""
        if self._urgent.admitted:
            await asyncio.wait(self._urgent.admitted, timeout=PATIENCE_SECONDS)
