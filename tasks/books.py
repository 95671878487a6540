"""Prefect tasks that value the books in the home's folder, and watch their limits."""

import hashlib
import logging
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed, Failed, State

from caudal.alerts import alert_row
from caudal.errors import CaudalError, InputError
from caudal.markets import Market
from caudal.settings import BookSettings
from caudal.sources.books.reader import read_book
from caudal.sources.files.reader import find_files
from tasks.book_valuation import MARKET, hedge_contracts, value_book
from warehouse.alerts import raise_alerts
from warehouse.books import clear_book_risk, store_book_risk
from warehouse.writer import Writer

logger = logging.getLogger(__name__)

# The key of a breach is the last origin within the limit, so that one spell is one alert.
_LAST_WITHIN = """
SELECT max(origin) FROM book_risk
WHERE book = ? AND measure = ? AND month IS NULL AND value <= ? AND origin < ?
"""


def value_books(writer: Writer, market: Market, origin: date, as_of: date | None) -> None:
    """Value each book as a task of its own. One that fails stops nothing else."""
    if market.code != MARKET:
        return
    folder = writer.home.books
    paths = find_files([folder]) if folder.is_dir() else []
    names = [path.stem for path in paths]
    for name in sorted(writer.settings.books.keys() - names):
        _report(writer, market, name, "absent", f"{name} has settings, but no file in {folder}")
    clear_book_risk(writer, origin)
    for path in paths:
        twinned = names.count(path.stem) > 1
        _value(writer, market, path, origin, as_of, twinned=twinned, return_state=True)


@task(name="book", task_run_name="value the book {path.name}", cache_policy=NO_CACHE)
def _value(
    writer: Writer, market: Market, path: Path, origin: date, as_of: date | None, *, twinned: bool
) -> State:
    logger.info("Valuing the book %s", path.name)
    settings, sha256 = writer.settings.books.get(path.stem, BookSettings()), "unread"
    try:
        if twinned:
            raise InputError(f"{path.name}: another file has the same name. Keep one of them")
        sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
        book, hedge = read_book(path, settings.decimal), hedge_contracts(settings.hedge)
        figures = value_book(writer.connection, writer.settings, book, hedge, as_of).figures
    except Exception as error:  # One book's failure must never stop the run.
        known = isinstance(error, CaudalError | OSError)
        cause = str(error) if known else f"{type(error).__name__}: {error}"
        _report(writer, market, path.stem, sha256, cause)
        return Failed(message=cause)
    with writer.transaction():
        store_book_risk(writer, book.name, sha256, origin, figures)
        breaches = pd.DataFrame(_breaches(writer, book.name, origin, figures, settings))
        raise_alerts(writer, breaches.assign(series_id=market.price))
    return Completed()


def _report(writer: Writer, market: Market, name: str, version: str, cause: str) -> None:
    values = {"book": name, "cause": cause, "series_id": market.price}
    alert = alert_row("broken_book", f"{name} {version[:12]}", "error", **values)
    writer.problems.append(alert["message"])
    raise_alerts(writer, pd.DataFrame([alert]))


def _breaches(
    writer: Writer, book: str, origin: date, figures: pd.DataFrame, settings: BookSettings
) -> Iterator[dict[str, Any]]:
    whole = figures[figures["month"].isna()].set_index("measure")["value"]
    for measure, limit in settings.limits.items():
        if whole[measure] > limit:
            ((since,),) = writer.execute(_LAST_WITHIN, book, measure, limit, origin).fetchall()
            key = f"{book} {measure} over {limit:g} since {since or 'the start'}"
            values = {"book": book, "measure": measure, "value": whole[measure], "limit": limit}
            yield alert_row("book_limit", key, "warning", **values)
