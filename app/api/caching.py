"""Answers under /v1 are computed once per state of the data, and served with an ETag and gzip."""

import asyncio
import gzip
import hashlib
import time
from collections import Counter, OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, replace

from fastapi import Response
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.limits import PATIENCE_SECONDS, Lane, Limiter
from app.api.problems import problem
from app.operations.caches import release_freed_memory
from app.operations.service import Service

CHECK_SECONDS = 0.1
"""The longest that a change made by another process goes unseen."""
MAX_AGE_SECONDS = 10
"""Also how long ago a reply may have been current, and still be served while its successor is computed."""
MAX_URL_BYTES = 4096
STATE = "quakecast.state"
"""The key in a request's scope of all that its answer depends on."""
SLOTS = "quakecast.slots"
"""The key of the semaphore that a costly request's work must hold."""
SUPERSEDED = b"cache-control", b"no-cache"
"""The header of an answer from the state before, which must not be kept."""
_CURRENT = b"cache-control", b"public, max-age=%d" % MAX_AGE_SECONDS
_TRIM_SECONDS = 2.0
_SMALL_BYTES = 4096  # not worth a thread
_LARGE_BYTES = 100_000  # its making has left much memory to give back
_CACHE_BYTES, _ENTRY_BYTES, _GZIP_FROM_BYTES = 48 << 20, 8 << 20, 1000

_Headers = list[tuple[bytes, bytes]]
_Key = tuple[str, bytes]


@dataclass(frozen=True, slots=True)
class _Reply:
    status: int
    headers: _Headers
    body: bytes
    zipped: bytes | None = None
    tag: bytes | None = None

    @classmethod
    def of(cls, response: Response) -> "_Reply":
        headers = [pair for pair in response.raw_headers if pair[0] != b"content-length"]
        return cls(response.status_code, headers, bytes(response.body))

    def superseded(self) -> "_Reply":
        return replace(self, headers=[SUPERSEDED if pair == _CURRENT else pair for pair in self.headers])

    @property
    def size(self) -> int:
        return len(self.body) + len(self.zipped or b"") + 1000


@dataclass(slots=True)
class _Kept:
    state: Hashable
    reply: _Reply
    current: float
    """When it was last known to be so, by the monotonic clock."""


class Caching:
    """ASGI middleware. A reply holds while its region's change counter and the minute stay the same.

    After a change, the first to ask waits for the new reply. Those who come meanwhile wait a moment, and
    then get the last one. A URL is computed once at a time, or changes that come faster than its answer
    would pile up work.
    """

    def __init__(self, app: ASGIApp, service: Service, limiter: Limiter, replies: Counter[int]) -> None:
        self._app, self._service, self._limiter, self._replies = app, service, limiter, replies
        self._kept: OrderedDict[_Key, _Kept] = OrderedDict()
        self._kept_bytes = 0
        self._computing: dict[_Key, tuple[Hashable, asyncio.Task[_Reply]]] = {}
        self._stamps: dict[str, int] | None = None
        self._checked = (-CHECK_SECONDS, 0)
        self._checking = asyncio.Lock()
        self._trim_due = 0.0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] != "http"
            or scope["method"] not in ("GET", "HEAD")
            or not scope["path"].startswith("/v1/")
        ):
            await self._app(scope, receive, send)
            return
        reply, asked = await self._reply(scope), dict(scope["headers"])
        status, headers, body = reply.status, list(reply.headers), reply.body
        if reply.tag and (reply.tag in (tags := asked.get(b"if-none-match", b"")) or tags == b"*"):
            status, body = 304, b""
        else:
            if reply.zipped and _accepts_gzip(asked.get(b"accept-encoding", b"")):
                body = reply.zipped
                headers.append((b"content-encoding", b"gzip"))
            headers.append((b"content-length", b"%d" % len(body)))
        self._replies[status] += 1
        await send({"type": "http.response.start", "status": status, "headers": headers})
        await send({"type": "http.response.body", "body": body if scope["method"] == "GET" else b""})

    async def _reply(self, scope: Scope) -> _Reply:
        key = scope["path"], scope["query_string"]
        if len(key[0]) + len(key[1]) > MAX_URL_BYTES:
            return _Reply.of(problem(414, f"A URL has {MAX_URL_BYTES} bytes at most."))
        if self._check_is_due():
            await self._check()
        state, kept, now = self._state(key[0]), self._kept.get(key), time.monotonic()
        if kept and kept.state == state:
            self._kept.move_to_end(key)
            kept.current = now
            return kept.reply
        if key not in self._computing:
            lane = self._limiter.lane(*key)
            if lane and (refusal := self._limiter.refusal((scope.get("client") or ("",))[0], lane)):
                return _Reply.of(problem(429, refusal))
            task = asyncio.create_task(self._compute(scope, key, state, lane))
            self._computing[key] = state, task
            if lane:
                lane.admit(task)
            return await asyncio.shield(task)
        begun_in, task = self._computing[key]
        if kept and now + PATIENCE_SECONDS - kept.current < MAX_AGE_SECONDS:
            await asyncio.wait([task], timeout=PATIENCE_SECONDS)
            if not task.done():
                return kept.reply.superseded()
        reply = await asyncio.shield(task)
        return reply if begun_in == state else reply.superseded()

    def _check_is_due(self) -> bool:
        return time.monotonic() - self._checked[0] > CHECK_SECONDS or self._checked[1] != self._service.writes

    async def _check(self) -> None:
        async with self._checking:
            if self._check_is_due():
                writes = self._service.writes
                self._stamps = await asyncio.to_thread(self._service.stamps)
                self._checked = time.monotonic(), writes

    def _state(self, path: str) -> Hashable:
        """All that the answer at `path` depends on."""
        service, stamps = self._service, self._stamps
        region = path.removeprefix("/v1/regions/").partition("/")[0]
        if stamps is None:
            data: Hashable = None
        else:
            data = stamps.get(region, 0) if region in service.config.regions else tuple(stamps.items())
        return data, service.clock().timestamp() // 60, tuple(service.unsaved_errors.values())

    async def _compute(self, scope: Scope, key: _Key, state: Hashable, lane: Lane | None) -> _Reply:
        messages: list[Message] = []
        began = time.monotonic()

        async def receive() -> Message:
            return {"type": "http.request"}

        async def send(message: Message) -> None:
            messages.append(message)

        try:
            marks = {"method": "GET", STATE: state, SLOTS: lane.slots if lane else None}
            await self._app({**scope, **marks}, receive, send)
            small = sum(len(message.get("body", b"")) for message in messages) < _SMALL_BYTES
            reply = _prepare(messages) if small else await run_in_threadpool(_prepare, messages)
            if lane and (reply.size > _LARGE_BYTES or time.monotonic() > self._trim_due):
                self._trim_due = time.monotonic() + _TRIM_SECONDS
                asyncio.get_running_loop().run_in_executor(None, release_freed_memory)
        finally:
            del self._computing[key]
        if reply.status == 200 and reply.size <= _ENTRY_BYTES and SUPERSEDED not in reply.headers:
            self._keep(key, _Kept(state, reply, began))
        return reply

    def _keep(self, key: _Key, new: _Kept) -> None:
        old = self._kept.pop(key, None)
        self._kept[key] = new
        self._kept_bytes += new.reply.size - (old.reply.size if old else 0)
        while self._kept_bytes > _CACHE_BYTES:
            self._kept_bytes -= self._kept.popitem(last=False)[1].reply.size


def _prepare(messages: list[Message]) -> _Reply:
    status, body = messages[0]["status"], b"".join(message.get("body", b"") for message in messages[1:])
    headers = [pair for pair in messages[0]["headers"] if pair[0] != b"content-length"]
    headers.append((b"x-content-type-options", b"nosniff"))
    if status != 200:
        return _Reply(status, headers, body)
    tag = b'"%s"' % hashlib.sha256(body).hexdigest()[:32].encode()
    headers += [(b"etag", b"W/" + tag), (b"vary", b"Accept-Encoding")]
    if SUPERSEDED not in headers:
        headers.append(_CURRENT)
    compressible = len(body) >= _GZIP_FROM_BYTES and (b"content-type", b"image/png") not in headers
    zipped = gzip.compress(body, 6 if len(body) < 1 << 20 else 1, mtime=0) if compressible else None
    return _Reply(status, headers, body, zipped, tag)


def _accepts_gzip(header: bytes) -> bool:
    _, found, rest = header.replace(b" ", b"").partition(b"gzip")
    return bool(found) and rest.partition(b",")[0].rstrip(b"0.") != b";q="
