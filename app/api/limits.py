"""How many costly requests a client may make, and how many run at once."""

import asyncio
import time
from collections import OrderedDict

AT_ONCE = 4
MAX_WAITING = 200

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


class Limiter:
    """A token bucket for each client, which holds a minute's allowance."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()
        self._slots, self._admitted = asyncio.Semaphore(AT_ONCE), 0

    def refusal(self, client: str) -> str | None:
        """Take a token, or say why not."""
        if self._admitted >= MAX_WAITING:
            return "Too many costly requests are waiting."
        now = time.monotonic()
        tokens, then = self._buckets.pop(client, (self._per_minute, now))
        tokens = min(self._per_minute, tokens + (now - then) * self._per_minute / 60)
        self._buckets[client] = tokens - (tokens >= 1), now
        if len(self._buckets) > _CLIENTS_KEPT:
            self._buckets.popitem(last=False)
        return None if tokens >= 1 else f"More than {self._per_minute} costly requests a minute."

    async def __aenter__(self) -> None:
        self._admitted += 1
        try:
            await self._slots.acquire()
        except BaseException:
            self._admitted -= 1
            raise

    async def __aexit__(self, *error: object) -> None:
        self._admitted -= 1
        self._slots.release()
