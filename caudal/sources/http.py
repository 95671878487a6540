"""The one way out to the network: timeouts, retries, pacing, size limits and secrecy."""

import logging
import ssl
import threading
import time
import zlib
from collections import defaultdict, deque
from collections.abc import Collection
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import cache
from typing import Any
from urllib.parse import quote, quote_plus

import certifi
import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from caudal.errors import SourceError, SourceUnavailableError, UsageError
from caudal.settings import Settings

MAX_REPLY_BYTES = 64 * 2**20
MAX_WAIT_SECONDS = 300

# The timeout applies to each read, so a reply that trickles in needs a limit of its own.
_TIMEOUTS_PER_REPLY = 5
_TRANSIENT_STATUSES = frozenset({408, 425, 429, 500, 502, 503, 504})
_LOGGERS = ("httpx", "httpcore.http11")
_SHORTEST_TOKEN = 8

# Shared by every client in the process, since a rate limit counts them all.
_sent_at: defaultdict[str, deque[float]] = defaultdict(lambda: deque(maxlen=16))
_pacing = threading.Lock()


@dataclass(frozen=True)
class Endpoint:
    """A service's address and default pacing.

    It takes `burst` requests at once, and one per `pause_seconds` on average. `if_unreachable` is
    advice to add to the error when the service cannot be reached.
    """

    title: str
    url: str
    pause_seconds: float = 0.25
    burst: int = 1
    token_parameter: str | None = None
    if_unreachable: str = ""


@dataclass(frozen=True)
class Reply:
    """An HTTP response of any status, after retries. The token appears nowhere in it."""

    status: int
    location: str
    content: bytes

    @property
    def excerpt(self) -> str:
        """The start of the body, on one printable line."""
        text = self.content[:2000].decode(errors="replace")
        printable = "".join(letter if letter.isprintable() else " " for letter in text)
        return " ".join(printable.split())[:200] or "(empty)"


class _TransientError(Exception):
    def __init__(self, cause: str, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.retry_after = retry_after


class HttpClient:
    """Sends one service's requests, one at a time. Redirects are reported, never followed."""

    def __init__(self, name: str, endpoint: Endpoint, settings: Settings) -> None:
        chosen = settings.service(name)
        self._name = name
        self._endpoint = endpoint
        self._settings = settings
        self._url = (chosen.url or endpoint.url).rstrip("/")
        pause = chosen.pause_seconds
        self._pause = endpoint.pause_seconds if pause is None else pause
        self._token = chosen.token.get_secret_value().strip() if chosen.token else ""
        self._client: httpx.Client | None = None

    def request(
        self,
        path: str,
        query: dict[str, str] | None = None,
        *,
        body: Any = None,
        headers: dict[str, str] | None = None,
        final: Collection[int] = (),
    ) -> Reply:
        """Send a GET, or a POST where there is a JSON `body`, and retry after transient faults.

        A reply with a status in `final` is returned as it is, even if it is empty.
        """
        request = self._build(path, query or {}, body, headers)
        attempts = self._settings.http_attempts
        retrying = Retrying(
            retry=retry_if_exception_type(_TransientError),
            stop=stop_after_attempt(attempts),
            wait=self._wait,
            sleep=time.sleep,
            reraise=True,
        )
        try:
            return retrying(self._send, request, final)
        except _TransientError as error:
            cause = self._redact(str(error))
        # Raised out here so that no chained exception carries the request and its token.
        tries = "1 try" if attempts == 1 else f"{attempts} tries"
        message = f"{self._endpoint.title} is unavailable after {tries}: {cause}."
        raise SourceUnavailableError(f"{message} {self._endpoint.if_unreachable}".strip())

    def close(self) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None
        for name in _LOGGERS:
            logging.getLogger(name).removeFilter(self._redact_record)

    def _connect(self) -> httpx.Client:
        if self._client is None:
            self._client = httpx.Client(
                verify=_trust(self._settings.ca_bundle),
                timeout=self._settings.http_timeout_seconds,
                headers={"User-Agent": "caudal", "Accept-Encoding": "gzip"},
            )
            for name in _LOGGERS if self._token else ():
                logging.getLogger(name).addFilter(self._redact_record)
        return self._client

    def _build(
        self, path: str, query: dict[str, str], body: Any, headers: dict[str, str] | None
    ) -> httpx.Request:
        variable = f"CAUDAL_{self._name.upper()}"
        if parameter := self._endpoint.token_parameter:
            if len(self._token) < _SHORTEST_TOKEN:
                needs = "a token" if not self._token else "a whole token, and this one is too short"
                raise SourceError(f"{self._endpoint.title} needs {needs}: set {variable}_TOKEN")
            query = query | {parameter: self._token}
        method = "GET" if body is None else "POST"
        try:
            return self._connect().build_request(
                method, self._url + path, params=query, json=body, headers=headers
            )
        except httpx.InvalidURL:
            raise UsageError(f"Bad setting: {variable}_URL is not a valid address") from None

    def _send(self, request: httpx.Request, final: Collection[int]) -> Reply:
        self._pace()
        try:
            response = self._connect().send(request, stream=True)
            try:
                content = self._read(response)
            finally:
                response.close()
        except httpx.TransportError as error:
            failure = self._explain(error, request.url.host)
        else:
            return self._judge(response, content, final)
        raise failure

    def _explain(self, error: httpx.TransportError, host: str) -> Exception:
        detail = self._redact(str(error)) or type(error).__name__
        if "CERTIFICATE_VERIFY_FAILED" in detail:
            return SourceError(
                f"The certificate of {self._endpoint.title} could not be verified: {detail}. If the"
                " server omits part of its chain, put that part in a file and set CAUDAL_CA_BUNDLE"
            )
        if isinstance(error, httpx.TimeoutException):
            seconds = self._settings.http_timeout_seconds
            return _TransientError(f"{host} did not answer within {seconds:g} s")
        return _TransientError(f"the connection to {host} failed ({detail})")

    def _read(self, response: httpx.Response) -> bytes:
        declared = response.headers.get("Content-Length", "")
        self._limit(int(declared) if declared.isdecimal() else 0)
        allowed = _TIMEOUTS_PER_REPLY * self._settings.http_timeout_seconds
        deadline = time.monotonic() + allowed
        content = bytearray()
        for chunk in response.iter_raw():
            content += chunk
            self._limit(len(content))
            if time.monotonic() > deadline:
                raise _TransientError(f"the reply was still arriving after {allowed:g} s")
        if content and "gzip" in response.headers.get("Content-Encoding", "").lower():
            return self._unpack(bytes(content))
        return bytes(content)

    def _unpack(self, packed: bytes) -> bytes:
        """Unpacked here because httpx puts no bound on what a chunk may grow to."""
        stream = zlib.decompressobj(wbits=16 + zlib.MAX_WBITS)
        try:
            content = stream.decompress(packed, MAX_REPLY_BYTES + 1)
        except zlib.error:
            raise _TransientError("the compressed reply is damaged") from None
        self._limit(len(content))
        if not stream.eof:
            raise _TransientError("the compressed reply is cut short")
        return content

    def _limit(self, size: int) -> None:
        if size > MAX_REPLY_BYTES:
            raise SourceError(
                f"The reply of {self._endpoint.title} is over the limit of"
                f" {MAX_REPLY_BYTES / 2**20:g} MiB"
            )

    def _judge(self, response: httpx.Response, content: bytes, final: Collection[int]) -> Reply:
        title, status = self._endpoint.title, response.status_code
        for spelling in self._spellings():
            content = content.replace(spelling.encode(), b"***")
        reply = Reply(status, self._describe(response.request), content)
        if status in final:
            return reply
        if status in _TRANSIENT_STATUSES:
            wait = retry_after_seconds(response.headers.get("Retry-After"))
            if wait > MAX_WAIT_SECONDS:
                raise SourceUnavailableError(f"{title} asks for a wait of {wait:.0f} s ({status})")
            raise _TransientError(f"status {status}, {reply.excerpt}", wait)
        if status == httpx.codes.OK and not content.strip():
            raise _TransientError("the reply was empty")
        if response.has_redirect_location:
            target = self._redact(response.headers["Location"].partition("?")[0])
            raise SourceError(
                f"{title} redirects to {target}. If it has moved there, set"
                f" CAUDAL_{self._name.upper()}_URL"
            )
        return reply

    def _describe(self, request: httpx.Request) -> str:
        url = request.url.copy_with(userinfo=b"")
        if self._endpoint.token_parameter:
            url = url.copy_remove_param(self._endpoint.token_parameter)
        return self._redact(f"{request.method} {url} {request.content.decode()}".strip())

    def _wait(self, state: RetryCallState) -> float:
        error = state.outcome.exception() if state.outcome else None
        doubling = self._settings.http_backoff_seconds * 2 ** min(state.attempt_number - 1, 20)
        return min(max(doubling, getattr(error, "retry_after", 0)), MAX_WAIT_SECONDS)

    def _pace(self) -> None:
        burst = self._endpoint.burst
        with _pacing:
            sent, now = _sent_at[self._url], time.monotonic()
            turn = max(now, sent[-burst] + burst * self._pause) if len(sent) >= burst else now
            sent.append(turn)
        if turn > now:
            time.sleep(turn - now)

    def _spellings(self) -> set[str]:
        if len(self._token) < _SHORTEST_TOKEN:
            return set()
        return {self._token, quote(self._token, safe=""), quote_plus(self._token)}

    def _redact(self, text: str) -> str:
        for spelling in self._spellings():
            text = text.replace(spelling, "***")
        return text

    def _redact_record(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = self._redact(record.getMessage()), ()
        return True


def retry_after_seconds(header: str | None) -> float:
    """The wait that a `Retry-After` header asks for, in seconds or as a date. 0 if unreadable."""
    text = (header or "").strip()
    if text.replace(".", "", 1).isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except ValueError:
        return 0
    return max(0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())


@cache
def _trust(ca_bundle: str | None) -> ssl.SSLContext:
    """certifi's roots, which XM's chain needs on some systems, and the user's own beside them."""
    context = ssl.create_default_context(cafile=certifi.where())
    if ca_bundle:
        try:
            context.load_verify_locations(cafile=ca_bundle)
        except OSError as error:
            raise UsageError(f"Bad setting: ca_bundle {ca_bundle}: {error.strerror}") from None
    return context
