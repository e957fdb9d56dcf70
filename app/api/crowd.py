"""Many readers who ask the same question, each about another place, share all the work but the last step."""

import asyncio
import re
import time
from collections.abc import Callable, Hashable
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import datetime
from urllib.parse import unquote_to_bytes

from fastapi import Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from app.api.caching import MAX_AGE_SECONDS, SLOTS, STATE, SUPERSEDED
from app.api.limits import Limiter
from app.api.replies import json_reply
from app.config.regions import RegionConfig
from app.operations.forecasting.context import ForecastContext, context_at

Ask = Callable[[ForecastContext, float, float], object]
"""Answers for a latitude and a longitude, which it checks."""

_Place = tuple[float, float]

_KEPT = 32
_ASKED = "quakecast.asked"
_COORDINATE = re.compile(rb"(?:^|&)(latitude|longitude)=(-?\d{1,3}(?:\.\d+)?)(?=&|$)")
_ANOTHER = re.compile(rb"latitude|longitude")  # given twice, or in a spelling that only the route reads


async def answer_for_place(
    request: Request, config: RegionConfig, at: datetime | None, ask: Ask, latitude: float, longitude: float
) -> Response:
    """The reply of `ask`, which `Crowd` will then use for other places."""

    def afresh() -> Response:
        context = context_at(request.app.state.service, config, at)
        reply = json_reply(ask(context, latitude, longitude))
        request.scope.get(_ASKED, []).append((context, ask))
        return reply

    return await run_in_threadpool(afresh)


@dataclass(frozen=True, eq=False)
class _Ready:
    context: ForecastContext
    ask: Ask
    state: Hashable
    made: float
    queue: list[tuple[_Place, asyncio.Future[Response | None]]] = field(default_factory=list)
    """Those who wait. They stay in it while they are being answered."""

    def answer(self, place: _Place) -> Response | None:
        """None after any failure, which the route will meet again and report."""
        try:
            return json_reply(self.ask(self.context, *place))
        except Exception:
            return None

    def hand_out(self, replies: list[Response | None]) -> None:
        """To the first in the queue."""
        for (_, reader), reply in zip(self.queue, replies, strict=False):
            if not reader.done():
                reader.set_result(reply)
        del self.queue[: len(replies)]


class Crowd:
    """ASGI middleware within `Caching`, for the routes that use `answer_for_place`.

    A URL that differs only in its place from one that a route has just answered needs neither parsing nor a
    new context. When the data change, the first reader goes to the route, and waits for the new maps. Those
    who come meanwhile are answered from the last ones, if these were current within `MAX_AGE_SECONDS`,
    and otherwise wait with the first. Both kinds of work give way to an advisory.
    """

    def __init__(self, app: ASGIApp, limiter: Limiter) -> None:
        self._app, self._limiter = app, limiter
        self._answering: set[asyncio.Task[None]] = set()
        self._ready: dict[Hashable, _Ready] = {}
        self._preparing: dict[Hashable, asyncio.Future[_Ready | None]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        query = scope["query_string"] if STATE in scope else b""
        place, rest = dict(_COORDINATE.findall(query)), _COORDINATE.sub(b"", query)
        if len(place) < 2 or _ANOTHER.search(unquote_to_bytes(rest)):
            await self._route(scope, receive, send)
            return
        key = scope["path"], rest
        if ready := await self._usable(key, scope[STATE]):
            where = float(place[b"latitude"]), float(place[b"longitude"])
            if reply := await self._queued(ready, where, scope):
                reply.raw_headers += [SUPERSEDED] * (ready.state != scope[STATE])
            await (reply or self._route)(scope, receive, send)
            return

        asked: list[tuple[ForecastContext, Ask]] = []
        began, prepared = time.monotonic(), asyncio.get_running_loop().create_future()
        self._preparing[key] = prepared
        try:
            if key in self._ready:
                await self._limiter.give_way()
            await self._route({**scope, _ASKED: asked}, receive, send)
        finally:
            ready = _Ready(*asked[0], scope[STATE], began) if asked else None
            self._preparing.pop(key).set_result(ready)
        if ready:
            self._keep(key, ready)

    async def _route(self, scope: Scope, receive: Receive, send: Send) -> None:
        async with scope.get(SLOTS) or nullcontext():
            await self._app(scope, receive, send)

    def _queued(self, ready: _Ready, place: _Place, scope: Scope) -> asyncio.Future[Response | None]:
        ready.queue.append((place, reply := asyncio.get_running_loop().create_future()))
        if len(ready.queue) == 1:
            self._answering.add(task := asyncio.create_task(self._answer_all(ready, scope)))
            task.add_done_callback(self._answering.remove)
        return reply

    async def _answer_all(self, ready: _Ready, scope: Scope) -> None:
        """Many at a time, since the way to a thread and back costs as much as an answer."""
        try:
            while ready.queue:
                await self._limiter.give_way()
                async with scope[SLOTS] or nullcontext():
                    places = [place for place, _ in ready.queue]
                    ready.hand_out(await asyncio.to_thread(list, map(ready.answer, places)))
        finally:
            ready.hand_out([None] * len(ready.queue))

    async def _usable(self, key: Hashable, state: Hashable) -> _Ready | None:
        """None if this reader is the one to go to the route."""
        if last := self._ready.get(key):
            age, standing_in = time.monotonic() - last.made, key in self._preparing
            if age < MAX_AGE_SECONDS and (standing_in or (last.state == state and age < MAX_AGE_SECONDS / 2)):
                return last
        while key in self._preparing:
            if ready := await asyncio.shield(self._preparing[key]):
                return ready
        return None

    def _keep(self, key: Hashable, ready: _Ready) -> None:
        """Not for long, since a context holds its region in memory."""
        self._ready.pop(key, None)
        self._ready[key] = ready
        if len(self._ready) > _KEPT:
            del self._ready[next(iter(self._ready))]
        left_seconds = ready.made + MAX_AGE_SECONDS - time.monotonic()
        asyncio.get_running_loop().call_later(left_seconds, self._expire, key, ready.made)

    def _expire(self, key: Hashable, made: float) -> None:
        if (last := self._ready.get(key)) and last.made == made:
            del self._ready[key]
