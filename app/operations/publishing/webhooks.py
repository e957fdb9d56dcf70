"""Webhooks: queued with the change that they announce, signed, and retried until they are taken."""

import asyncio
import base64
import hashlib
import hmac
import logging
import threading
import time
from dataclasses import asdict
from typing import Any

import httpx
from sqlalchemy import Connection

from app import __version__
from app.config.load import Webhook
from app.config.regions import RegionConfig
from app.exports.encoding import to_json
from app.operations.forecasting.context import context_at
from app.operations.forecasting.forecast import forecast
from app.operations.service import Service
from app.seismicity.times import iso
from app.store import documents, outbox
from app.store.outbox import Message
from app.store.publications import StoredPublication

log = logging.getLogger(__name__)

GIVE_UP_DAYS = 3.0
_KEEP_DAYS = 30.0
_LONGEST_WAIT_SECONDS = 3600
TIMEOUT_SECONDS = 10.0
"""For a whole attempt, from the connection to the last header of the reply."""
_GLANCE_SECONDS = 0.05


def announce_publication(
    connection: Connection,
    service: Service,
    config: RegionConfig,
    stored: StoredPublication,
    content: dict[str, Any],
) -> None:
    base_url = (service.settings.public_url or "").rstrip("/")
    data = {
        "date": str(stored.date),
        "status": stored.status,
        "content_hash": stored.content_hash,
        "link": f"{base_url}/v1/regions/{config.name}/publications/{stored.date}",
        "forecasts": content["forecasts"],
    }
    for hook in _hooks(service, config):
        if hook.publications:
            _queue(connection, service, hook, config, "publication", str(stored.date), data)


def announce_advisory(
    connection: Connection, service: Service, config: RegionConfig, cause: str, data: dict[str, Any]
) -> None:
    """`cause` names the version, so that it is queued once."""
    for hook in _hooks(service, config):
        if hook.advisories:
            _queue(connection, service, hook, config, "advisory", cause, data)


def check_thresholds(service: Service, config: RegionConfig) -> None:
    """Announce each threshold that a change of the catalogue has carried the probability across.

    A threshold is armed again once the probability has sunk below it.
    """
    hooks, snapshot = [hook for hook in _hooks(service, config) if hook.threshold], service.snapshot(config)
    if not hooks or not snapshot.ready:
        return
    context = context_at(service, config)
    revision = context.snapshot.catalog_revision
    for hook in hooks:
        state = context.snapshot.document("alerts").get(hook.name, {"above": False, "revision": None})
        if context.stale or not (state["above"] or revision != state["revision"]):
            continue
        answer = forecast(context, None, [hook.days])
        watched = answer if answer.target == hook.target else answer.all_earthquakes
        if watched is None:
            continue
        probability = watched.horizons[0].probability
        above = probability >= (hook.threshold or 1)
        if (now := {"above": above, "revision": revision}) != state:
            with service.write(config) as connection:
                documents.change(connection, config.name, "alerts", {hook.name: now})
                if above and not state["above"]:
                    data = {
                        "threshold": hook.threshold,
                        "days": hook.days,
                        "target": hook.target,
                        "probability": probability,
                    }
                    _queue(
                        connection,
                        service,
                        hook,
                        config,
                        "threshold",
                        str(revision),
                        data | {"forecast": asdict(answer)},
                    )


def deliver(
    service: Service, hook: Webhook, stop: threading.Event | None = None, overdue_seconds: float = 0
) -> None:
    """Send what has been due for `overdue_seconds`, oldest first, until `stop` is set.

    Any 2xx answer is success; redirects are not followed.
    """
    stop = stop or threading.Event()
    with service.read() as connection:
        messages = outbox.due(connection, hook.name, service.now_days() - overdue_seconds / 86_400)
    for message in messages:
        if stop.is_set() or (outcome := asyncio.run(_attempt(service, hook, message, stop))) is None:
            return
        now = service.now_days()
        delivered = outcome.startswith("HTTP 2")
        wait = min(service.settings.poll_seconds / 4 * 2 ** min(message.attempts, 20), _LONGEST_WAIT_SECONDS)
        finished = delivered or now - message.created_days > GIVE_UP_DAYS
        with service.database.write() as connection:
            outbox.record_attempt(connection, message, outcome, None if finished else now + wait / 86_400)
            outbox.forget_before(connection, now - _KEEP_DAYS)
        if not delivered:
            log.warning(
                "Webhook %s: %s; %s", hook.name, outcome, "given up" if finished else "it will be sent again"
            )
            return


def signature(key: bytes, message_id: str, timestamp: int, body: str) -> str:
    """As Standard Webhooks define it."""
    digest = hmac.digest(key, f"{message_id}.{timestamp}.{body}".encode(), "sha256")
    return "v1," + base64.b64encode(digest).decode()


def _hooks(service: Service, config: RegionConfig) -> list[Webhook]:
    return [hook for hook in service.config.webhooks.values() if config.name in hook.regions]


def _queue(
    connection: Connection,
    service: Service,
    hook: Webhook,
    config: RegionConfig,
    kind: str,
    cause: str,
    data: dict[str, Any],
) -> None:
    message_id = (
        "msg_" + hashlib.sha256(f"{hook.name} {config.name} {kind} {cause}".encode()).hexdigest()[:24]
    )
    now = service.now_days()
    envelope = {"id": message_id, "type": kind, "timestamp": iso(now), "region": config.name, "data": data}
    outbox.add(
        connection,
        Message(hook.name, message_id, to_json(envelope).decode(), now),
    )


async def _attempt(service: Service, hook: Webhook, message: Message, stop: threading.Event) -> str | None:
    """The outcome, or None if stopped. A receiver that drips its reply never meets a timeout of httpx."""
    sending, deadline = asyncio.create_task(_send(service, hook, message)), time.monotonic() + TIMEOUT_SECONDS
    while not sending.done():
        if stop.is_set() or time.monotonic() > deadline:
            sending.cancel()
            return None if stop.is_set() else f"no answer within {TIMEOUT_SECONDS:g} s"
        await asyncio.wait([sending], timeout=_GLANCE_SECONDS)
    return sending.result()


async def _send(service: Service, hook: Webhook, message: Message) -> str:
    timestamp = int(service.clock().timestamp())
    headers = {
        "content-type": "application/json",
        "user-agent": f"Quakecast/{__version__}",
        "webhook-id": message.id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": signature(hook.key, message.id, timestamp, message.body),
    }
    try:
        async with (
            httpx.AsyncClient(timeout=None) as client,
            client.stream("POST", hook.url, content=message.body, headers=headers) as reply,
        ):
            return f"HTTP {reply.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__  # its text may hold the URL, which may hold a token
