"""A small HTTP load generator: keep-alive connections to one loopback port, for a fixed time."""

import asyncio
import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np
import uvloop

_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


@dataclass(frozen=True)
class Load:
    per_second: float
    p99_ms: float
    errors: int


class _Client(asyncio.Protocol):
    def __init__(self, paths: Iterator[str], deadline: float, seen: list[tuple[float, bool]]) -> None:
        self.paths, self.deadline, self.seen = paths, deadline, seen
        self.done = asyncio.get_running_loop().create_future()

    def connection_made(self, transport: asyncio.Transport) -> None:
        self.transport = transport
        self.ask()

    def ask(self) -> None:
        self.reply, self.began = b"", time.perf_counter()
        self.transport.write(f"GET {next(self.paths)} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())

    def data_received(self, data: bytes) -> None:
        self.reply += data
        head, ended, body = self.reply.partition(b"\r\n\r\n")
        if ended and len(body) >= int(_LENGTH.search(head)[1]):
            now = time.perf_counter()
            self.seen.append((now - self.began, head.startswith(b"HTTP/1.1 200")))
            self.ask() if now < self.deadline else self.transport.close()

    def connection_lost(self, error: Exception | None) -> None:
        if time.perf_counter() < self.deadline:
            self.seen.append((time.perf_counter() - self.began, False))
        self.done.set_result(None)


def load(port: int, path: str | Iterator[str], seconds: float, connections: int = 64) -> Load:
    """`path` is the one that is asked for, or gives the next."""
    paths, seen = repeat(path) if isinstance(path, str) else path, []

    async def drive() -> None:
        loop, deadline = asyncio.get_running_loop(), time.perf_counter() + seconds
        opening = (
            loop.create_connection(lambda: _Client(paths, deadline, seen), "127.0.0.1", port)
            for _ in range(connections)
        )
        clients = await asyncio.gather(*opening)
        await asyncio.wait_for(asyncio.gather(*(client.done for _, client in clients)), seconds + 60)

    uvloop.run(drive())
    latency, ok = np.array(seen).T
    return Load(len(seen) / seconds, 1000 * float(np.quantile(latency, 0.99)), int((ok == 0).sum()))
