"""Which days a service has already answered for, so that no run asks for settled days twice."""

from datetime import date, timedelta

from warehouse.writer import Writer

_DAY = timedelta(days=1)


def unanswered_spans(
    writer: Writer, series_id: str, start: date, end: date
) -> list[tuple[date, date]]:
    """First and last days of each stretch still to ask for, newest first."""
    query = "SELECT first_day, last_day FROM downloads WHERE series_id = ? ORDER BY first_day"
    spans = []
    for first, last in writer.execute(query, series_id).fetchall():
        if start <= min(first - _DAY, end):
            spans.append((start, min(first - _DAY, end)))
        start = max(start, last + _DAY)
    if start <= end:
        spans.append((start, end))
    return spans[::-1]


def record_answered(writer: Writer, series_id: str, source: str, first: date, last: date) -> None:
    """Note that a service has answered for these days."""
    if first <= last:
        values = (series_id, source, first, last, writer.run_id)
        writer.execute("INSERT INTO downloads VALUES (?, ?, ?, ?, ?)", *values)
