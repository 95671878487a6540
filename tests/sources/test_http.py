import gzip
import logging
import socket
import ssl
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from ipaddress import ip_address
from types import SimpleNamespace
from urllib.parse import quote_plus

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from caudal.errors import SourceError, SourceUnavailableError, UsageError
from caudal.settings import ServiceSettings, Settings
from caudal.sources import http
from tests.standins.server import Response, StandIn

TOKEN = "s3cret/token+value"
GZIP = {"Content-Encoding": "gzip"}


@pytest.fixture
def server():
    with StandIn() as running:
        yield running


@pytest.fixture
def waits(monkeypatch):
    """The client's sleeps, on a clock that moves only when it sleeps."""
    slept = []
    clock = SimpleNamespace(sleep=slept.append, monotonic=lambda: sum(slept))
    monkeypatch.setattr(http, "time", clock)
    return slept


@pytest.fixture
def connect():
    http._sent_at.clear()
    clients = []

    def make(url, token=None, pause=0, burst=1, **values):
        endpoint = http.Endpoint("Demo", url, pause, burst, "key" if token else None, "Try later.")
        settings = Settings(services={"demo": ServiceSettings(token=token)}, **values)
        clients.append(http.HttpClient("demo", endpoint, settings))
        return clients[-1]

    yield make
    for client in clients:
        client.close()


def test_back_off_doubles(server, connect, waits):
    server.fail_next(times=3)
    assert connect(server.url).request("/").content == b"ok"
    assert waits == [1, 2, 4]


def test_retry_after_is_obeyed(server, connect, waits):
    server.fail_next(429, retry_after=10)
    connect(server.url).request("/")
    assert waits == [10]


def test_a_long_ban_is_reported_and_not_sat_out(server, connect, waits):
    server.fail_next(429, retry_after=600)
    with pytest.raises(SourceUnavailableError, match="wait of 600 s"):
        connect(server.url).request("/")
    assert (waits, len(server.requests)) == ([], 1)


def test_retry_after_may_be_a_date_or_nonsense():
    soon = format_datetime(datetime.now(UTC) + timedelta(hours=1), usegmt=True)
    assert http.retry_after_seconds(soon) == pytest.approx(3600, abs=60)
    for header in (None, "soon", "-5", "nan", "Wed, 21 Oct 2015 07:28:00 GMT"):
        assert http.retry_after_seconds(header) == 0


def test_the_pace_allows_a_burst_and_holds_across_clients(server, connect, waits):
    sent_at = []
    for _ in range(5):
        connect(server.url, pause=31, burst=2).request("/")
        sent_at.append(sum(waits))
    assert sent_at == [0, 0, 62, 62, 124]


def test_a_silent_server_times_out(server, connect):
    server.reply_next(Response(stall_seconds=60))
    with pytest.raises(SourceUnavailableError, match=r"did not answer within 0\.05 s"):
        connect(server.url, http_timeout_seconds=0.05, http_attempts=1).request("/")


def test_a_trickling_reply_times_out(server, connect, monkeypatch):
    hurried = SimpleNamespace(sleep=time.sleep, monotonic=lambda: 1e4 * time.monotonic())
    monkeypatch.setattr(http, "time", hurried)
    server.reply_next(Response(200, b"x" * 1000, seconds_per_byte=0.02))
    with pytest.raises(SourceUnavailableError, match="still arriving"):
        connect(server.url, http_attempts=1).request("/")


def test_a_refused_connection_names_the_host_and_the_advice(connect, waits):
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        client = connect(f"http://127.0.0.1:{unserved.getsockname()[1]}")
        with pytest.raises(SourceUnavailableError, match=r"127\.0\.0\.1 failed.*Try later"):
            client.request("/")


@pytest.mark.parametrize(
    "response",
    [
        Response(200, b"x", {"Content-Length": 2**40}),
        Response(200, b"x" * 5001, {"Content-Length": None}),
        Response(200, gzip.compress(b"x" * 10**6), GZIP),
    ],
    ids=["declared", "undeclared", "compressed"],
)
def test_a_reply_past_the_limit_is_refused_at_once(server, connect, monkeypatch, response):
    monkeypatch.setattr(http, "MAX_REPLY_BYTES", 5000)
    server.reply_next(response)
    with pytest.raises(SourceError, match="over the limit"):
        connect(server.url).request("/")
    assert len(server.requests) == 1


def test_a_compressed_reply_counts_only_when_whole(server, connect, waits):
    packed = gzip.compress(b"prices" * 100)
    for body in (packed[:-9], b"not gzip", packed):
        server.reply_next(Response(200, body, GZIP))
    assert connect(server.url).request("/").content == b"prices" * 100


def test_a_redirect_is_reported_and_not_followed(server, connect):
    server.reply_next(Response(301, "", {"Location": f"{server.url}/new"}))
    with pytest.raises(SourceError, match=r"/new.*CAUDAL_DEMO_URL"):
        connect(server.url).request("/")
    assert len(server.requests) == 1


@pytest.mark.parametrize("status", [200, 302, 401, 503, None])
def test_the_token_is_sent_but_never_shown(server, connect, waits, caplog, status):
    caplog.set_level(logging.DEBUG)
    echo = f"{server.url}/{quote_plus(TOKEN)}"
    server.reply_next(Response(status, f"{TOKEN} at {echo}", {"Location": echo}), times=4)
    try:
        shown = repr(connect(server.url, token=TOKEN).request("/", {"zone": "PL"}))
    except SourceError as error:
        assert error.__context__ is None
        shown = repr(error)
    assert server.requests[0].query == {"zone": "PL", "key": TOKEN}
    assert caplog.records
    assert "s3cret" not in shown + caplog.text


def test_a_password_in_the_address_stays_out_of_the_location(server, connect):
    reply = connect(server.url.replace("//", "//ana:hunter2@")).request("/p", body={"a": 1})
    assert reply.location == f'POST {server.url}/p {{"a":1}}'


def test_a_malformed_address_is_a_usage_error(connect):
    with pytest.raises(UsageError, match="CAUDAL_DEMO_URL"):
        connect("http://127.0.0.1:port").request("/")


def test_an_unknown_certificate_is_refused_until_it_is_in_the_bundle(connect, tmp_path):
    certificate, key = write_self_signed(tmp_path)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with StandIn(tls=tls) as server:
        with pytest.raises(SourceError, match=r"could not be verified.*CAUDAL_CA_BUNDLE"):
            connect(server.url).request("/")
        assert server.requests == []
        assert connect(server.url, ca_bundle=str(certificate)).request("/").content == b"ok"
        with pytest.raises(UsageError, match=r"ca_bundle.*No such file"):
            connect(server.url, ca_bundle=str(tmp_path / "absent.pem")).request("/")


def write_self_signed(folder):
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=stand-in")
    now, day = datetime.now(UTC), timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(
            x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False
        )
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (folder / "certificate.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return folder / "certificate.pem", folder / "key.pem"
