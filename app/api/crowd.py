"""Many readers, each asking about another place, share one forecast context."""

import asyncio
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import datetime

from fastapi import Request, Response
from starlette.concurrency import run_in_threadpool

from app.api.caching import MAX_AGE_SECONDS, STATE, SUPERSEDED
from app.api.replies import json_reply
from app.config.regions import RegionConfig
from app.operations.forecasting.context import ForecastContext, context_at
from app.operations.service import Service

_KEPT = 16


async def ask_crowd(
    request: Request,
    config: RegionConfig,
    at: datetime | None,
    kind: Hashable,
    ask: Callable[[ForecastContext], object],
) -> Response:
    """The reply of `ask`. `kind` names all of the question but the place."""
    crowd: Crowd = request.app.state.crowd
    return await crowd.answer(request.scope[STATE], config, at, kind, ask)


@dataclass(frozen=True, eq=False)
class _Ready:
    state: Hashable
    context: ForecastContext
    made: float


class Crowd:
    """Holds the context that last answered each kind of question, and so has its maps worked out.

    When the data change, the first reader waits for the new maps. Those who come meanwhile get the last ones,
    if these were current in the last `MAX_AGE_SECONDS`. Only the event loop touches this.
    """

    def __init__(self, service: Service) -> None:
        self._service = service
        self._ready: dict[Hashable, _Ready] = {}
        self._preparing: set[Hashable] = set()

    async def answer(
        self,
        state: Hashable,
        config: RegionConfig,
        at: datetime | None,
        kind: Hashable,
        ask: Callable[[ForecastContext], object],
    ) -> Response:
        key, now = (config.name, at, kind), time.monotonic()
        if (last := self._ready.get(key)) and now - last.made < MAX_AGE_SECONDS:
            current = last.state == state
            if key in self._preparing or (current and now - last.made < MAX_AGE_SECONDS / 2):
                reply = json_reply(await run_in_threadpool(ask, last.context))
                if not current:
                    reply.raw_headers.append(SUPERSEDED)
                return reply

        def afresh() -> tuple[ForecastContext, object]:
            context = context_at(self._service, config, at)
            return context, ask(context)

        self._preparing.add(key)
        try:
            context, answer = await run_in_threadpool(afresh)
        finally:
            self._preparing.discard(key)
        self._keep(key, _Ready(state, context, now))
        return json_reply(answer)

    def _keep(self, key: Hashable, ready: _Ready) -> None:
        """Not for long, since a context holds its region in memory."""
        if (last := self._ready.get(key)) and last.made > ready.made:
            return
        self._ready.pop(key, None)
        self._ready[key] = ready
        if len(self._ready) > _KEPT:
            del self._ready[next(iter(self._ready))]
        left_seconds = ready.made + MAX_AGE_SECONDS - time.monotonic()
        asyncio.get_running_loop().call_later(left_seconds, self._expire, key, ready.made)

    def _expire(self, key: Hashable, made: float) -> None:
        if (last := self._ready.get(key)) and last.made == made:
            del self._ready[key]
