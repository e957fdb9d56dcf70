"""One HTTP request that cannot outlast its deadline, outgrow its limit or delay a shutdown."""

import contextlib
import socket
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import httpx

MAX_REPLY_BYTES = 64 * 2**20
_GLANCE_SECONDS = 0.05


class Oversized(Exception):
    """The body, once unpacked, is larger than `MAX_REPLY_BYTES`."""


class Stopped(Exception):
    """The caller's stop signal was set."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes
    retry_after: str | None = None


def download(
    client: httpx.Client, url: httpx.URL, query: Mapping[str, str], seconds: float, stop: threading.Event
) -> Reply:
    """Raises `TimeoutError`, `Stopped`, `Oversized` or an error of httpx.

    The timeouts of httpx apply to each read, so a server that trickles bytes never meets them. The
    request therefore runs in a thread, and its socket is shut when the wait is over.
    """
    transfer = _Transfer(client, url, query)
    deadline = time.monotonic() + seconds
    transfer.start()
    while True:
        transfer.join(_GLANCE_SECONDS)
        if isinstance(transfer.outcome, Reply):
            return transfer.outcome
        if transfer.outcome is not None:
            raise transfer.outcome
        if stop.is_set() or time.monotonic() >= deadline:
            transfer.abandon()
            raise Stopped if stop.is_set() else TimeoutError


class _Transfer(threading.Thread):
    def __init__(self, client: httpx.Client, url: httpx.URL, query: Mapping[str, str]) -> None:
        super().__init__(name="event-service-request", daemon=True)
        self._request = client.stream("GET", url, params=query, extensions={"trace": self._note_socket})
        self._socket: socket.socket | None = None
        self._abandoned = False
        self.outcome: Reply | Exception | None = None

    def run(self) -> None:
        try:
            with self._request as response:
                body = bytearray()
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > MAX_REPLY_BYTES:
                        raise Oversized
            self.outcome = Reply(response.status_code, bytes(body), response.headers.get("retry-after"))
        except Exception as error:
            self.outcome = error

    def abandon(self) -> None:
        self._abandoned = True
        if self._socket:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)

    def _note_socket(self, step: str, details: dict[str, Any]) -> None:
        if step.endswith(("connect_tcp.complete", "start_tls.complete")):
            self._socket = details["return_value"].get_extra_info("socket")
            if self._abandoned:
                self.abandon()
