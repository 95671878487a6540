"""What every service must do, checked against its stand-in."""

from datetime import date, timedelta
from importlib import import_module
from itertools import pairwise
from urllib.parse import unquote

import pandas as pd
import pytest

from caudal.catalog import SeriesSpec
from caudal.errors import InputError, SourceError, SourceUnavailableError, UsageError
from caudal.home import Home
from caudal.markets import load_markets
from caudal.settings import Settings, load_settings
from caudal.sources.batch import ROW_COLUMNS, version_rank
from caudal.sources.protocol import Window
from caudal.sources.registry import MODULES, open_source
from caudal.sources.sinergox import METRICS
from expectations.validate import validate
from tests.standins import Response, StandIns
from tests.standins.server import spec_of

TODAY = date(2025, 11, 10)
# It holds the move to quarter-hours and the autumn clock change.
SPAN = Window(date(2025, 9, 29), date(2025, 10, 27))
SHORT = Window(date(2025, 7, 1), date(2025, 7, 1))
CARRIED = {
    "sinergox": tuple(METRICS),
    "simem": ("co.price", "co.price_tx1", "co.price_transactions"),
    "xm_portal": ("co.predispatch",),
    "noaa": ("enso.oni", "enso.roni", "enso.nino34"),
    "banrep": ("co.ipp", "co.ipp_production"),
    "energy_charts": ("de.price", "pl.price", "de.load_forecast", "de.renewables_forecast"),
    "entsoe": ("de.price", "pl.price", "fi.price", "de.load_forecast", "de.renewables_forecast"),
}
FEEDS = [(name, series_id) for name in MODULES for series_id in CARRIED[name]]


@pytest.fixture
def services():
    with StandIns(TODAY) as running:
        yield running


@pytest.fixture(params=MODULES)
def source(request, services):
    with open_source(request.param, services.settings(http_attempts=3)) as opened:
        yield opened


@pytest.fixture
def server(source, services):
    return services[source.name]


@pytest.fixture
def spec(source):
    return spec_of(CARRIED[source.name][0])


def best_values(payloads):
    rows = pd.concat(batch.rows for payload in payloads for batch in payload.batches)
    ranked = rows.assign(rank=rows["version"].map(version_rank, na_action="ignore"))
    return ranked.sort_values("rank").groupby("start_utc")["value"].last()


def assert_true_values(source, server, spec, window, payloads):
    span = () if source.whole_history else (window.start, window.end)
    truth, found = server.truth(spec.series_id, *span), best_values(payloads)
    assert len(truth) > 0
    assert found.index.tolist() == truth.index.tolist()
    assert found.to_numpy() == pytest.approx(truth.to_numpy(), abs=1e-9)


@pytest.mark.parametrize(("name", "series_id"), FEEDS)
def test_each_series_arrives_with_its_true_times_and_values(services, name, series_id):
    spec = spec_of(series_id)
    with open_source(name, services.settings()) as source:
        windows = source.windows(spec, SPAN.start, SPAN.end)
        payloads = [payload for window in windows for payload in source.fetch(spec, window)]
    assert_true_values(source, services[name], spec, SPAN, payloads)
    for payload in payloads:
        (batch,) = payload.batches
        assert (payload.source, batch.series) == (name, spec)
        assert services[name].url in payload.location
        assert tuple(batch.rows) == ROW_COLUMNS
        assert batch.credit


def test_replies_pass_validation_whole(source, spec):
    payloads = source.fetch(spec, Window(date(2025, 10, 25), date(2025, 10, 27)))
    results = validate([batch for payload in payloads for batch in payload.batches], {})
    assert results
    for result in results:
        assert len(result.accepted) == len(result.batch.rows) > 0
        assert result.checks["success"].all()


def test_opening_and_planning_send_nothing(source, server, spec):
    source.windows(spec, source.first_day(spec), TODAY)
    assert server.requests == []


def test_windows_cover_the_span_once_newest_first(source, spec):
    windows = source.windows(spec, date(1900, 1, 1), TODAY)
    assert (windows[-1].start, windows[0].end) == (source.first_day(spec), TODAY)
    assert all(new.start - old.end == timedelta(days=1) for new, old in pairwise(windows))
    assert (len(windows) == 1) == source.whole_history
    assert source.windows(spec, TODAY, TODAY - timedelta(days=1)) == []


def test_a_later_run_sees_the_same_inner_windows(source, spec):
    before = source.windows(spec, date(2016, 3, 5), TODAY)
    after = source.windows(spec, date(2016, 1, 17), TODAY + timedelta(days=11))
    assert set(before[1:-1]) <= set(after)


def test_a_full_window_from_the_first_day_is_accepted(source, server, spec):
    oldest = source.windows(spec, date.min, TODAY)[-1]
    assert_true_values(source, server, spec, oldest, source.fetch(spec, oldest))


def test_days_not_yet_published_are_no_data(source, server, spec):
    server.today = source.first_day(spec) - timedelta(days=5)
    payloads = source.fetch(spec, SHORT)
    assert sum(len(batch.rows) for payload in payloads for batch in payload.batches) == 0
    assert server.requests


@pytest.mark.parametrize(
    "fault",
    [
        Response(503, "busy"),
        Response(429, "slow down", {"Retry-After": "0"}),
        Response(200, b""),
        Response(None),
        Response(200, "cut", {"Content-Length": 500}),
    ],
    ids=["503", "429", "empty 200", "hang-up", "cut short"],
)
def test_a_passing_fault_is_retried(source, server, spec, fault):
    if source.name == "xm_portal" and fault == Response(200, b""):
        fault = Response(502)  # There, an empty reply is an empty file.
    server.reply_next(fault, times=2)
    assert_true_values(source, server, spec, SHORT, source.fetch(spec, SHORT))
    assert len(server.requests) == 3


def test_an_outage_is_reported_after_the_last_try(source, server, spec):
    server.outage = True
    with pytest.raises(SourceUnavailableError, match="after 3 tries: status 503"):
        source.fetch(spec, SHORT)
    assert len(server.requests) == 3


@pytest.mark.parametrize("body", ["<html>Down for maintenance</html>", '{"moved": 1}', "[7]", "7"])
def test_an_unknown_shape_is_an_error_that_shows_the_reply(source, server, spec, body):
    server.reply_next(Response(200, body))
    with pytest.raises(SourceError) as caught:
        source.fetch(spec, SHORT)
    assert body in str(caught.value)
    assert not isinstance(caught.value, SourceUnavailableError)


def test_a_refusal_passes_on_the_reason_and_is_not_retried(source, server, spec):
    routes = 2 if source.name == "xm_portal" else 1
    server.reply_next(Response(400, '"Rango de consulta supera el límite"'), times=routes)
    with pytest.raises(SourceError, match=r"400.*Rango de consulta supera el límite"):
        source.fetch(spec, SHORT)
    assert len(server.requests) == routes


def test_a_revision_shows_in_the_next_fetch(source, server, spec):
    before = source.fetch(spec, SHORT)
    assert source.fetch(spec, SHORT)[0].sha256 == before[0].sha256
    server.revise(spec.series_id, SHORT.start, 3)
    after = source.fetch(spec, SHORT)
    assert not best_values(after).equals(best_values(before))
    assert_true_values(source, server, spec, SHORT, after)


def test_a_series_it_does_not_carry_is_named(source):
    with pytest.raises(UsageError, match=r"does not carry my\.series"):
        source.fetch(SeriesSpec("my.series", "MW", "UTC", "day"), SHORT)


def test_the_probe_tells_health_from_silence_nonsense_and_outage(source, server, spec):
    server.today = date.today() - timedelta(days=1)
    newest = server.daily_truth(spec.series_id, server.today - timedelta(days=150)).index[-1]
    assert f"{spec.series_id} up to {newest:%Y-%m}" in source.probe()
    server.today = date(1949, 1, 1)
    with pytest.raises(SourceError, match="no readable"):
        source.probe()
    server.reply_next(Response(200, "<html>Sign in</html>"))
    with pytest.raises(SourceError, match="Sign in"):
        source.probe()
    server.outage = True
    with pytest.raises(SourceUnavailableError):
        source.probe()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_saved_reply_is_read_by_its_own_module_alone(source, spec, encoding):
    (payload,) = source.fetch(spec, SHORT)
    content = payload.content.decode().replace("\n", "\r\n").encode(encoding)
    read = {
        name: import_module(module).read_saved(content, unquote(payload.location), spec)
        for name, module in MODULES.items()
    }
    (batch,) = read.pop(source.name)
    assert set(read.values()) == {None}
    fetched = payload.batches[0].rows
    same_days = batch.rows[batch.rows["start_utc"].isin(fetched["start_utc"])]
    pd.testing.assert_frame_equal(same_days.reset_index(drop=True), fetched)


def test_a_saved_reply_cannot_be_filed_under_another_known_series(source, spec):
    (payload,) = source.fetch(spec, SHORT)
    with pytest.raises(InputError, match=r"not co\.reservoir"):
        import_module(MODULES[source.name]).read_saved(payload.content, "", spec_of("co.reservoir"))


@pytest.mark.parametrize("module", MODULES.values())
@pytest.mark.parametrize(
    "content", [b"", b"\xff\xfe\x00", b"PK\x03\x04\xff", b"day,value\n", b"{}"]
)
def test_other_files_are_left_to_other_readers(module, content):
    assert import_module(module).read_saved(content, "file", None) is None


def test_every_configured_feed_is_under_this_contract():
    feeds = [feed for market in load_markets(Settings()).values() for feed in market.feeds]
    used = {(name, feed.series) for feed in feeds for name in (feed.source, feed.fallback) if name}
    assert used <= set(FEEDS)


def test_the_environment_reaches_every_service(services, monkeypatch, tmp_path):
    for name, value in services.environment().items():
        monkeypatch.setenv(name, value)
    assert load_settings(Home(tmp_path)).services == services.settings().services


def test_an_unknown_source_lists_the_known_ones():
    with pytest.raises(UsageError, match="sinergox, simem"), open_source("xm", Settings()):
        pass
