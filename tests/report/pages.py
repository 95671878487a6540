"""Render the report, and read it back as a person or a script would."""

import html
import json
import re

from caudal.markets import find_market
from caudal.settings import Settings
from report.page import render

COLOMBIA = find_market("co", Settings())
MARKUP = '</script><img src="x" onerror="window.ran=1"><a href="#planted">{0}</a>'
ENSEMBLE = "FROM forecasts WHERE model = 'ensemble' AND hour IS NULL AND origin = '2021-12-31'"


def one(warehouse, query):
    return warehouse.execute(query).fetchone()[0]


def assert_reads_well(markup):
    assert not re.findall(r"\b(?:nan|NaN|NaT|None|NA)\b|[{}]", words(markup))


def body(connection, language="en", market=COLOMBIA):
    page = render(connection, market, language)
    return page[page.index("<body>") : page.index("</main>")]


def words(markup):
    shown = re.sub(r"<script.*?</script>|<div id=\"overdue\".*?</div>|<[^>]*>", " ", markup)
    return " ".join(html.unescape(shown).split())


def section(markup, anchor):
    return re.search(f'<section id="{anchor}">.*?</section>', markup, re.DOTALL)[0]


def traces(markup, title):
    """The values of a chart's named traces."""
    found = re.search(f'aria-label="{title}"></div>\\s*<script[^>]*>(.*?)</script>', markup)
    return {trace["name"]: trace["y"] for trace in json.loads(found[1])["data"]}


def plant_markup(connection):
    """Put it wherever text from a user's file or a service can end up."""
    for statement in (
        "UPDATE series SET unit = $1, description = $1, credit = $1",
        "UPDATE fits SET message = $1, variant = $1",
        "UPDATE book_risk SET book = $1",
        "UPDATE runs SET status = 'partial', message = $1",
        "INSERT INTO quarantine VALUES ('co.price', 'file', $1, $1, NULL, NULL, NULL, 1)",
    ):
        connection.execute(statement, [MARKUP])
