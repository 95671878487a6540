import ast
import re
from datetime import date
from pathlib import Path

import openpyxl
import pandas as pd

import caudal.language
import report
from caudal.alerts import MESSAGES
from caudal.catalog import CATALOG
from caudal.language import Language, catalogue
from caudal.markets import load_markets
from caudal.settings import Settings
from caudal.valuation.book.stresses import EPISODES
from report.assets import asset
from report.workbook.writing import write_workbook
from tests.english import english_in
from tests.report.pages import COLOMBIA, body, words
from tests.test_language import an_alert

SPANISH = catalogue("es", "report")


def english_texts():
    """The first argument of every call of `t`, and the names of Caudal's series and markets."""
    texts = set(re.findall(r'\bt\("([^"]+)"', asset("page.html")))
    for path in (*Path(report.__file__).parent.rglob("*.py"), Path(caudal.language.__file__)):
        calls = (n for n in ast.walk(ast.parse(path.read_bytes())) if isinstance(n, ast.Call))
        texts |= {call.args[0].value for call in calls if ast.unparse(call.func) in ("t", "self")}
    texts |= {spec.description for spec in CATALOG.values()}
    texts |= {episode.title for episode in EPISODES}
    return texts | {market.name for market in load_markets(Settings()).values()}


def test_spanish_has_every_text_and_no_other():
    assert set(SPANISH) == english_texts()


def test_a_translation_keeps_its_placeholders():
    for english, spanish in SPANISH.items():
        assert set(re.findall("{.*?}", spanish)) == set(re.findall("{.*?}", english))


def test_numbers_and_dates_are_written_as_each_language_does():
    def spelled(t):
        texts = [t.number(-1234.56), t.number(-0.01), t.percent(0.125, 1), t.figure(0.0123456)]
        return " | ".join([*texts, t.weekday(date(2022, 1, 1))]).replace("\xa0", " ")

    minus = "\N{MINUS SIGN}"
    assert spelled(Language("en")) == f"{minus}1,234.6 | 0.0 | 12.5% | 0.01235 | Sat 1 Jan 2022"
    assert spelled(Language("es")) == f"{minus}1.234,6 | 0,0 | 12,5 % | 0,01235 | sáb 1 ene 2022"


def test_the_spanish_report_and_workbook_have_no_english(warehouse, tmp_path):
    warehouse.execute(
        "UPDATE fits SET status = 'failed', message = 'it broke' WHERE model = 'hydro'"
    )
    warehouse.execute("UPDATE runs SET status = 'partial', message = 'a fault that is not known'")
    names = list(MESSAGES)
    for batch in (names[start : start + 8] for start in range(0, len(names), 8)):
        warehouse.register(
            "raised", pd.DataFrame(map(an_alert, batch)).assign(series_id="co.price")
        )
        warehouse.execute(
            "DELETE FROM alerts; INSERT INTO alerts BY NAME "
            "SELECT *, 1 AS alert_id, 1 AS run_id, now() AS raised_at FROM raised"
        )
        page = body(warehouse, "es")
        lines = "\n".join(words(part) for part in re.split("</(?:p|div|td|th|h.)>", page))
        assert english_in(lines) == []
    write_workbook(warehouse, COLOMBIA, Language("es"), tmp_path / "hoy.xlsx")
    rows = (row for sheet in openpyxl.load_workbook(tmp_path / "hoy.xlsx") for row in sheet.values)
    assert english_in("\n".join(str(cell) for row in rows for cell in row)) == []
