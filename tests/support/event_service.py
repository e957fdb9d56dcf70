"""An FDSN event service on loopback that behaves like ComCat or another agency, faults included.

with FakeEventService() as service:
    service.add("ci1", "2019-07-06T03:19:53Z", 35.77, -117.6, 7.1)
    service.fail(503, times=2)
    FdsnService(service.url).events(...)
"""

import contextlib
import gzip
import threading
import time
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.support.event_service_answers import AGENCIES, Record, answer, as_time, error

_JUNK = {
    "garbage": b"\x00\xff\x13 no catalogue here \x9c\n" * 20,
    "html": b"<!DOCTYPE html><html><body><h1>Down for maintenance</h1></body></html>",
    "empty": b"",
}
FAULTS = (*_JUNK, "cut", "cut-silently", "cut-at-line", "short", "no-events", "hang", "trickle", "reset")


@dataclass(frozen=True)
class Request:
    query: dict[str, str]
    path: str
    time: datetime
    monotonic: float
    headers: dict[str, str]


@dataclass
class _Fault:
    what: int | str
    times: int | None
    after: int
    retry_after: object
    body: bytes | None
    when: object


class FakeEventService:
    """`cap` is the most events in one reply. `clock` stamps `updated`. Times are datetimes or ISO texts."""

    def __init__(self, dialect="usgs", cap=20000, clock=lambda: datetime.now(UTC)):
        self.agency, self.cap, self.clock = AGENCIES[dialect], cap, clock
        self.requests: list[Request] = []
        self.records: dict[str, Record] = {}
        self._faults: list[_Fault] = []
        self._lock = threading.RLock()
        self._released = threading.Event()
        self._server = None
        self.port = 0
        self.up()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.down()

    @property
    def url(self):
        return f"http://127.0.0.1:{self.port}/fdsnws/event/1"

    def up(self):
        """Listen, on the same port as before."""
        if self._server is None:
            self._server = ThreadingHTTPServer(("127.0.0.1", self.port), _Handler)
            self._server.service, self.port = self, self._server.server_port
            threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def down(self):
        """Refuse connections until `up`."""
        if server := self._server:
            self._server = None
            self._release()
            server.shutdown()
            server.server_close()

    close = down

    def add(
        self, id, time, latitude, longitude, magnitude,
        depth_km=8.0, kind="earthquake", aliases=(), updated=None,
    ):  # fmt: skip
        updated = as_time(updated or self.clock())
        record = Record(
            id, as_time(time), latitude, longitude, magnitude, depth_km, kind, tuple(aliases), updated
        )
        with self._lock:
            self.records[id] = record

    def revise(self, id, **changes):
        """Change any argument of `add`. `updated` moves to now unless it is given."""
        changes = {"updated": self.clock(), **changes}
        changes |= {name: as_time(changes[name]) for name in ("time", "updated") if name in changes}
        with self._lock:
            self.records[id] = replace(self.records[id], **changes)

    def rename(self, old_id, new_id, **changes):
        """Another network's origin becomes the preferred one; the old id stays as an alias."""
        with self._lock:
            record = self.records.pop(old_id)
            aliases = tuple(name for name in record.ids if name != new_id)
            self.records[new_id] = replace(record, id=new_id, aliases=aliases)
            self.revise(new_id, **changes)

    def merge(self, survivor_id, absorbed_id, **changes):
        """The absorbed event goes without a deletion notice, and its ids pass to the survivor."""
        with self._lock:
            aliases = self.records[survivor_id].aliases + self.records.pop(absorbed_id).ids
            self.revise(survivor_id, aliases=aliases, **changes)

    def delete(self, id, keep_id=True, silent=False):
        """Without `keep_id` the notice has no id. A `silent` deletion shows only in a lookup."""
        self.revise(id, deleted=True, keeps_id=keep_id, silent=silent)

    def forget(self, id):
        """Remove every trace, so that a lookup finds nothing."""
        with self._lock:
            del self.records[id]

    def fail(self, what, times=1, *, after=0, retry_after=None, body=None, when=None):
        """Queue a fault for `times` requests, or until `clear_faults` if that is None.

        `what` is an HTTP status (with `body`, if given) or one of `FAULTS`. The first `after` requests pass,
        and so do those whose query does not satisfy `when`.

        garbage, html, empty: that body with status 200. no-events: a well-formed reply with no events.
        cut: half the announced bytes. cut-silently: the same, with a length that matches. cut-at-line: half
        the lines. short: half the events, under the full count. reset: no reply at all.
        """
        assert isinstance(what, int) or what in FAULTS, what
        with self._lock:
            self._faults.append(_Fault(what, times, after, retry_after, body, when))

    def clear_faults(self):
        with self._lock:
            self._faults.clear()
        self._release()

    def _release(self):
        released, self._released = self._released, threading.Event()
        released.set()

    def _receive(self, request):
        """Note a request. Returns its fault, the events as they are now, and what ends a hang."""
        with self._lock:
            self.requests.append(request)
            return self._next_fault(request.query), list(self.records.values()), self._released

    def _next_fault(self, query):
        for fault in self._faults:
            if fault.times == 0 or (fault.when and not fault.when(query)):
                continue
            if fault.after:
                fault.after -= 1
                return None
            if fault.times is not None:
                fault.times -= 1
            return fault
        return None


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_GET(self):
        with contextlib.suppress(ConnectionError):
            self._serve(self.server.service, urlsplit(self.path))

    def _serve(self, service, url):
        query = dict(parse_qsl(url.query))
        request = Request(query, url.path, datetime.now(UTC), time.monotonic(), dict(self.headers))
        fault, records, released = service._receive(request)
        what = fault.what if fault else None
        if what == "hang":
            released.wait(600)
        elif isinstance(what, int):
            body = error(service.agency, what, "A fault was queued.")[1] if fault.body is None else fault.body
            self._send(what, body, retry_after=fault.retry_after)
        elif what in _JUNK:
            self._send(200, _JUNK[what])
        elif what != "reset":
            records = [] if what == "no-events" else records
            status, body = answer(service.agency, service.cap, url.path, query, records, what == "short")
            self._deliver(status, body, what, released)

    def _deliver(self, status, body, what, released):
        if what == "trickle":
            self._send(status, b"", length=len(body))
            for index in range(len(body)):
                if released.wait(0.05):
                    break
                self.wfile.write(body[index : index + 1])
        elif what in ("cut", "cut-silently"):
            self._send(status, body[: len(body) // 2], length=len(body) if what == "cut" else None)
        elif what == "cut-at-line":
            lines = body.splitlines(keepends=True)
            self._send(status, b"".join(lines[: (len(lines) + 1) // 2]))
        elif len(body) > 2000 and "gzip" in self.headers.get("Accept-Encoding", ""):
            self._send(status, gzip.compress(body, 1), encoding="gzip")
        else:
            self._send(status, body)

    def _send(self, status, body, length=None, retry_after=None, encoding=None):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body) if length is None else length))
        for name, value in (("Retry-After", retry_after), ("Content-Encoding", encoding)):
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)
