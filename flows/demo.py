"""The demo: the real flows, on a simulated market."""

from datetime import date, timedelta
from importlib.resources import files

from prefect import flow
from prefect.states import State

from flows.backtest import backtest
from flows.daily import daily
from flows.recorded_run import recorded_run
from tasks.ingest import load_simulated_market

LAST_DAY = date(2021, 12, 31)
_BACKTEST_DAYS = 60


@flow(name="demo", flow_run_name="demo on simulated data")
def demo() -> State:
    """Load a simulated market and a book, backtest a few weeks to have scores, and run the day."""
    with recorded_run("import", "co") as writer:
        load_simulated_market(writer, LAST_DAY)
        writer.home.books.mkdir(exist_ok=True)
        book = files("flows").joinpath("demo_book.csv").read_bytes()
        (writer.home.books / "retailer.csv").write_bytes(book)
    first, last = (LAST_DAY - timedelta(days=days) for days in (_BACKTEST_DAYS, 1))
    scored = backtest("co.price", first, last, return_state=True)
    day = daily("co", LAST_DAY, offline=True, return_state=True)
    return day if scored.is_completed() else scored
