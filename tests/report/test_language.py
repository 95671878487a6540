import ast
import re
from datetime import date
from pathlib import Path

import caudal.language
import report
from caudal.catalog import CATALOG
from caudal.language import Language, catalogue
from caudal.markets import load_markets
from caudal.settings import Settings
from caudal.valuation.book.stresses import EPISODES
from report.assets import asset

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
