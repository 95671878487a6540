"""What every stand-in can do: log requests, fail on cue, and revise its values."""

import json
import threading
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from caudal.sources.reserved import reserved_spec


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: dict
    body: object
    headers: dict


@dataclass(frozen=True)
class Response:
    """`body` is bytes, text, or anything else as JSON. A status of None hangs up unanswered."""

    status: int | None = 200
    body: object = b""
    headers: dict = field(default_factory=dict)
    stall_seconds: float = 0
    seconds_per_byte: float = 0

    @property
    def content(self):
        if isinstance(self.body, bytes):
            return self.body
        return (self.body if isinstance(self.body, str) else json.dumps(self.body)).encode()


class StandIn:
    """A context manager that serves at `url`.

    today      the service's own date, which decides what it has published
    first_day  nothing older is served; move it up to keep a first run short
    outage     answer every request with 503
    refusal    answer every request with this status and an HTML page: 403, 451, or 200
    stuck_on   publish nothing newer than on this day, whatever `today` is
    requests   all that arrived, oldest first
    """

    name = ""
    token = None
    first_day = date(1950, 1, 1)

    def __init__(self, today=None, tls=None):
        self.today = today or date.today()
        self.outage = False
        self.refusal = self.stuck_on = None
        self.requests = []
        self.revisions = {}
        self._tls = tls
        self._script = deque()
        self._stopping = threading.Event()

    def __enter__(self):
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        if self._tls:
            self._server.socket = self._tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if self._tls else 'http'}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._serve, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._stopping.set()
        self._server.server_close()

    def reply_next(self, response, times=1):
        """Send this in place of the next true answers. None lets one through."""
        self._script.extend([response] * times)

    def fail_next(self, status=503, times=1, retry_after=None):
        headers = {} if retry_after is None else {"Retry-After": str(retry_after)}
        self.reply_next(Response(status, "Try again later", headers), times)

    def revise(self, series_id, day, factor=1.1):
        """From now on, this local day's values are multiplied. A month is named by its first."""
        self.revisions[series_id, day] = factor

    def truth(self, series_id, start=None, end=None):
        """What is published as of `today`, free of faults, in the series' unit, by UTC start."""
        start = max(start or self.first_day, self.first_day)
        end = min(end or date.max, self.last_day(series_id))
        values = self.values(series_id, start, end)
        for (revised, day), factor in self.revisions.items():
            if revised == series_id:
                values = values.mask(local_days(values, series_id) == day, values * factor)
        return values.round(4)

    def daily_truth(self, series_id, start=None, end=None):
        """The same as means by local day."""
        values = self.truth(series_id, start, end)
        return values.groupby(pd.DatetimeIndex(local_days(values, series_id))).mean()

    def last_day(self, series_id):
        today = min(self.today, self.stuck_on or date.max)
        return today - timedelta(days=spec_of(series_id).publication_lag_days)

    def values(self, series_id, start, end):
        raise NotImplementedError

    def answer(self, request):
        return Response(200, "ok")

    def respond(self, request):
        self.requests.append(request)
        if self.outage:
            return Response(503, "Service Unavailable")
        if self.refusal:
            return Response(self.refusal, "<html><h1>Access denied</h1></html>")
        return (self._script.popleft() if self._script else None) or self.answer(request)

    def _serve(self):
        self._server.timeout = 0.5
        with suppress(OSError, ValueError):  # the socket is closed from another thread
            while not self._stopping.is_set():
                self._server.handle_request()


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        with suppress(ConnectionError):  # a client may give up halfway
            super().handle()

    def do_GET(self):
        address = urlsplit(self.path)
        sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        query, body = dict(parse_qsl(address.query)), json.loads(sent) if sent else None
        stand_in = self.server.stand_in
        response = stand_in.respond(
            Request(self.command, address.path, query, body, dict(self.headers))
        )
        stand_in._stopping.wait(response.stall_seconds)
        self.close_connection = response.status is None or "Content-Length" in response.headers
        if response.status is not None:
            self._send(response)

    def do_POST(self):
        self.do_GET()

    def log_message(self, *_):
        pass

    def _send(self, response):
        content = response.content
        self.send_response(response.status)
        for name, value in ({"Content-Length": len(content)} | response.headers).items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()
        size = 1 if response.seconds_per_byte else max(len(content), 1)
        for offset in range(0, len(content), size):
            self.wfile.write(content[offset : offset + size])
            self.server.stand_in._stopping.wait(response.seconds_per_byte)


spec_of = reserved_spec


def local_times(values, series_id):
    return values.index.tz_localize("UTC").tz_convert(spec_of(series_id).timezone).tz_localize(None)


def local_days(values, series_id):
    return local_times(values, series_id).date
