"""The `query` method of one service: its address, credentials, pace and retries."""

import threading
import time
from collections.abc import Callable, Mapping
from datetime import datetime
from functools import cached_property, partial

import httpx
import tenacity

from app import __version__
from app.errors import InvalidInput, SourceFailed
from app.seismicity.times import from_days, iso, to_days
from app.sources.dialects import dialect_of_host
from app.sources.download import MAX_REPLY_BYTES, Oversized, Stopped, download
from app.sources.formats.reading import Reading
from app.sources.replies import Strained, TimedOut, Transient, interpret

CONNECT_SECONDS = 10.0
MAX_WAIT_SECONDS = 60.0
MAX_PAUSE_DAYS = 1.0
"""The most of a `Retry-After` that is heeded."""
AGENCY_PAUSE_SECONDS = 0.6
"""The time kept between requests to a public agency."""


class Endpoint:
    def __init__(
        self,
        base_url: str,
        timeout_seconds: float,
        backoff_seconds: float,
        stop: threading.Event,
        clock: Callable[[], datetime],
    ) -> None:
        url = _parse(base_url)
        # Credentials go in a header, because httpx logs every URL.
        self._auth = (url.username, url.password) if url.userinfo else None
        path = url.path.rstrip("/").removesuffix("/query") or "/fdsnws/event/1"
        self._url = url.copy_with(userinfo=b"", path=path + "/query", query=None, fragment=None)
        self.host = url.host
        self.name = url.netloc.decode()
        self._timeout_seconds, self._backoff_seconds, self._stop = timeout_seconds, backoff_seconds, stop
        self._pause_seconds = AGENCY_PAUSE_SECONDS if dialect_of_host(url.host) else 0.0
        self._next_request, self._clock = 0.0, clock
        self.paused_until_days = 0.0

    def ask(
        self, query: Mapping[str, str], attempts: int, narrowed_by: tuple[type[Strained], ...] = ()
    ) -> Reading:
        """A failure among `narrowed_by` gets one pause and no retry, since the caller then asks for less."""
        if to_days(self._clock()) < self.paused_until_days:
            until = from_days(self.paused_until_days).replace(microsecond=0)
            raise SourceFailed(f"asked not to be called again before {iso(until)}")
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(partial(_worth_waiting_for, narrowed_by)),
            stop=tenacity.stop_after_attempt(attempts),
            wait=self._backoff,
            sleep=self._sleep,
            reraise=True,
        )
        try:
            return retrying(self._ask_once, query)
        except Transient as failure:
            if seconds := failure.retry_after_seconds:
                self.paused_until_days = to_days(self._clock()) + min(seconds / 86_400, MAX_PAUSE_DAYS)
            if isinstance(failure, narrowed_by):
                self._sleep(self._backoff_seconds / 2)
            raise

    def describe(self, failure: SourceFailed) -> str:
        """A whole sentence, free of any credentials that the service may have echoed."""
        reason = str(failure)
        if self._auth and (secret := self._auth[1] or self._auth[0]):
            reason = reason.replace(secret, "***")
        return f"The event service at {self.name} {reason}."

    def close(self) -> None:
        if client := self.__dict__.pop("_client", None):
            client.close()

    @cached_property
    def _client(self) -> httpx.Client:
        return httpx.Client(
            auth=self._auth,
            headers={"User-Agent": f"quakecast/{__version__}", "Accept-Encoding": "gzip"},
            timeout=httpx.Timeout(self._timeout_seconds, connect=min(CONNECT_SECONDS, self._timeout_seconds)),
            # A request can be cut short only on a connection that it opened itself.
            limits=httpx.Limits(max_keepalive_connections=0),
            follow_redirects=True,
            max_redirects=5,
        )

    def _ask_once(self, query: Mapping[str, str]) -> Reading:
        self._sleep(self._next_request - time.monotonic())
        try:
            reply = download(self._client, self._url, query, self._timeout_seconds, self._stop)
        except Stopped:
            raise _stopping() from None
        except Oversized:
            raise Strained(f"sent a reply of more than {MAX_REPLY_BYTES // 2**20} MB") from None
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise Transient(f"cannot be reached ({str(error)[:120] or 'no connection'})") from None
        except (TimeoutError, httpx.TimeoutException):
            raise TimedOut(f"did not finish its reply within {self._timeout_seconds:g} s") from None
        except (httpx.TooManyRedirects, httpx.UnsupportedProtocol, httpx.InvalidURL, UnicodeError):
            raise SourceFailed("redirects to an address that leads nowhere") from None
        except (httpx.HTTPError, OSError) as error:
            raise Transient(f"sent a reply that was cut or damaged ({type(error).__name__})") from None
        finally:
            self._next_request = time.monotonic() + self._pause_seconds
        return interpret(reply)

    def _backoff(self, state: tenacity.RetryCallState) -> float:
        failure = state.outcome.exception() if state.outcome else None
        asked = failure.retry_after_seconds if isinstance(failure, Transient) else None
        growing = tenacity.wait_exponential(multiplier=self._backoff_seconds, max=MAX_WAIT_SECONDS)
        return max(growing(state), asked or 0.0)

    def _sleep(self, seconds: float) -> None:
        if self._stop.wait(max(seconds, 0.0)):
            raise _stopping()


def _worth_waiting_for(narrowed_by: tuple[type[Strained], ...], failure: BaseException) -> bool:
    """A service that asks for a long pause is left alone until that is over."""
    if isinstance(failure, Strained):
        return not isinstance(failure, narrowed_by)
    return isinstance(failure, Transient) and (failure.retry_after_seconds or 0.0) <= MAX_WAIT_SECONDS


def _stopping() -> SourceFailed:
    return SourceFailed("was not waited for, because Quakecast is stopping")


def _parse(base_url: str) -> httpx.URL:
    try:
        url = httpx.URL(base_url.strip())
        if url.scheme in ("http", "https") and url.host and not url.query and "@" not in url.path:
            return url
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise InvalidInput(
        "The event service URL must look like https://earthquake.usgs.gov/fdsnws/event/1, without parameters."
    )
