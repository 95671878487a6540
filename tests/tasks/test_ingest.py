"""Ingestion against the stand-ins, in this process: holes, fallbacks, history and memory."""

from datetime import date, timedelta

import pytest
from prefect import Task

from caudal.home import Home
from caudal.markets import find_market
from caudal.sources import replies
from tasks import downloading
from tasks.ingest import Ingestion, history_slice
from tests.standins import Response, StandIns
from tests.stores import accept, days
from warehouse.writer import writing

TODAY = date(2025, 11, 10)


def ago(count):
    return TODAY - timedelta(days=count)


class Runs:
    """Daily runs' downloads of one series, from 40 days before TODAY, of which 10 are unsettled."""

    def __init__(self, folder, services):
        self.home, self.services = Home(folder), services
        self.settings = services.settings(reread_days=10, http_attempts=1, history_days=40)
        self.market = find_market("co", self.settings)

    def __call__(self, series_id, act=lambda run, feed: run.update(feed, ago(40)), as_of=None):
        for server in self.services:
            server.requests.clear()
        (feed,) = (feed for feed in self.market.feeds if feed.series == series_id)
        with writing(self.home, self.settings, "daily") as writer:
            with Ingestion(writer, self.market, as_of or self.services.today, as_of) as ingestion:
                act(ingestion, feed)
            query = "SELECT day, value FROM daily WHERE series_id = ?"
            self.stored = dict(writer.execute(query, series_id).fetchall())
        return writer.problems

    def extend(self, series_id):
        def act(run, feed):
            connection = run.writer.connection
            run.extend(feed, history_slice(connection, feed, self.market, self.settings, run.today))

        return self(series_id, act)

    def asked_for(self, day):
        bodies = (request.body for request in self.services.sinergox.requests)
        return any(body["StartDate"] <= str(day) <= body["EndDate"] for body in bodies)


@pytest.fixture
def services():
    with StandIns(TODAY) as running:
        running.simem.ignores_filter = False
        yield running


@pytest.fixture
def run(tmp_path, services, monkeypatch):
    monkeypatch.setattr(Task, "__call__", lambda task, *arguments: task.fn(*arguments))
    return Runs(tmp_path, services)


@pytest.mark.parametrize("hole", [[25], range(11, 41)], ids=["a day", "whole windows"])
def test_a_hole_is_asked_for_until_it_is_filled_and_then_no_more(run, services, hole):
    services.sinergox.omitted_days = {("co.inflow", ago(count)) for count in hole}
    services.sinergox.empty_as_400 = True
    assert run("co.inflow") == []
    assert len(run.stored) == 40 - len(hole)
    services.sinergox.omitted_days.clear()
    run("co.inflow")
    assert sorted(run.stored) == [ago(count) for count in range(40, 0, -1)]
    services.today += timedelta(days=5)
    run("co.inflow")
    assert not run.asked_for(ago(25))


def test_a_lasting_hole_is_asked_for_less_and_less_often(run, services):
    services.sinergox.stuck_on = ago(100)
    asked_after = []
    for elapsed in (0, 0, 0, 1, 2, 3, 6, 7, 14, 15):
        services.today = TODAY + timedelta(days=elapsed)
        run("co.inflow")
        asked_after += [elapsed] if run.asked_for(ago(25)) else []
    assert asked_after == [0, 0, 1, 3, 7, 15]


def test_an_hour_that_stays_missing_comes_from_the_fallback(run, services):
    services.sinergox.missing_hours["co.price", ago(25), 5] = ""
    run("co.price")
    assert ago(25) not in run.stored
    assert services.simem.requests == []
    run("co.price")
    assert ago(25) in run.stored
    assert [request.query["startDate"] for request in services.simem.requests] == [str(ago(25))]


def test_a_refresh_reads_its_span_again_and_no_other_settled_day(run, services):
    run("co.inflow")
    before = run.stored
    for count in (29, 28, 20, 19):
        services.sinergox.revise("co.inflow", ago(count), 2)
    run("co.inflow", lambda run, feed: run.backfill(feed, ago(28), ago(20), refresh=True))
    run("co.inflow", lambda run, feed: run.backfill(feed, ago(40), date.max))
    assert {day for day in before if run.stored[day] != before[day]} == {ago(28), ago(20)}
    run("co.inflow", lambda run, feed: run.backfill(feed, ago(40), date.max, refresh=True))
    assert run.stored[ago(29)] == pytest.approx(2 * before[ago(29)])


@pytest.mark.parametrize(
    "fault",
    [{"refusal": 403}, {"refusal": 451}, {"refusal": 200}, {"stuck_on": ago(4)}, {"outage": True}],
    ids=str,
)
def test_the_fallback_takes_over(run, services, fault):
    vars(services.sinergox).update(fault)
    assert run("co.price", lambda run, feed: run.update(feed, ago(9))) == []
    assert sorted(run.stored) == [ago(count) for count in range(9, 2, -1)]
    assert run.stored[ago(9)] == pytest.approx(
        services.simem.truth("co.price", ago(9), ago(9)).mean()
    )


def test_when_both_services_fail_both_causes_are_told_and_neither_is_pestered(run, services):
    services.sinergox.refusal, services.simem.refusal = 403, 451
    (problem,) = run("co.price", lambda run, feed: run.update(feed, ago(900)))
    assert "403" in problem
    assert "451" in problem
    assert len(services.sinergox.requests) == len(services.simem.requests) == 3


def test_a_refusal_is_a_failure_where_the_fallback_has_no_such_days(run, services):
    services.sinergox.refusal = 403
    span = (date(2005, 1, 1), date(2005, 1, 9))
    (problem,) = run("co.price", lambda run, feed: run.backfill(feed, *span))
    assert "403" in problem


def test_a_late_empty_or_broken_predispatch_file_is_asked_for_again(run, services):
    portal = services.xm_portal
    portal.first_day = ago(9)
    portal.omitted_days = {("co.predispatch", ago(-1))}
    portal.blank_days = {("co.predispatch", ago(8))}
    portal.reply_next(None, times=2)
    portal.reply_next(Response(200, "<html>Error</html>"))
    assert run("co.predispatch") == []
    assert sorted(run.stored) == [ago(count) for count in (9, 7, 6, 5, 4, 3, 2, 1)]
    portal.omitted_days = portal.blank_days = set()
    run("co.predispatch")
    assert sorted(run.stored) == [ago(count) for count in range(9, -2, -1)]


@pytest.mark.parametrize(
    ("series_id", "days_past"), [("co.price", 0), ("co.inflow", 2), ("co.predispatch", 4)]
)
def test_a_past_day_gets_what_was_public_with_its_price(run, series_id, days_past):
    run(series_id, lambda run, feed: run.update(feed, ago(21)), as_of=ago(20))
    assert max(run.stored) == ago(20 - days_past)


def test_history_grows_by_bounded_slices_around_what_was_imported(run, services):
    with writing(run.home, run.settings, "import") as writer:
        accept(writer, days([77.0] * 20, ago(100)))
    run("co.inflow")
    run.extend("co.inflow")
    assert (min(run.stored), len(run.stored)) == (ago(100), 100)
    assert run.stored[ago(81)] == 77
    run.extend("co.inflow")
    assert (min(run.stored), len(run.stored)) == (ago(140), 140)


def test_a_whole_history_asks_for_nothing_and_a_refusal_only_warns(run, services, caplog):
    services.today = date(2000, 2, 1)
    services.sinergox.refusal = 403
    assert run.extend("co.inflow") == []
    assert "403" in caplog.text
    services.today, services.sinergox.refusal = date(2000, 2, 2), None
    run.extend("co.inflow")
    assert min(run.stored) == date(2000, 1, 1)
    run.extend("co.inflow")
    assert services.sinergox.requests == []


def test_large_replies_are_stored_before_more_are_fetched(run, monkeypatch):
    sizes, store = [], downloading.load_payloads

    def counting(writer, payloads):
        sizes.append(len(payloads))
        return store(writer, payloads)

    monkeypatch.setattr(downloading, "load_payloads", counting)
    monkeypatch.setattr(downloading, "MAX_ROWS", 1)
    run("co.inflow")
    assert (max(sizes), len(run.stored)) == (1, 40)


@pytest.mark.parametrize(
    ("name", "series_id", "body", "limit"),
    [
        ("sinergox", "co.inflow", lambda: "[" + "[]," * 2_000_000 + "[]]", "JSON values"),
        ("simem", "co.price_transactions", lambda: [{}] * (replies.MAX_ROWS + 1), "rows"),
        ("noaa", "enso.roni", lambda: "SEAS YR ANOM\n" + "x\n" * replies.MAX_ROWS, "rows"),
        (
            "sinergox",
            "co.price_tx1",
            lambda: {
                "Metric": {"Id": "PrecBolsNaciTX1"},
                "Items": [{"Date": "", "HourlyEntities": []}] * (replies.MAX_ROWS // 24 + 1),
            },
            "rows",
        ),
    ],
)
def test_a_small_reply_that_would_fill_the_memory_is_refused(
    run, services, caplog, name, series_id, body, limit
):
    services[name].reply_next(Response(200, body()))
    problems = run(series_id, lambda run, feed: run.backfill(feed, ago(9), ago(9)))
    assert f",000 {limit}" in "".join(problems) + caplog.text
