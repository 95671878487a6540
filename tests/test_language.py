"""Alerts and stored messages in Spanish."""

import ast
import re
from datetime import date
from pathlib import Path
from string import Formatter

import pytest

from caudal.alerts import MESSAGES, alert_row
from caudal.language import Language, catalogue
from tests.commands import ROOT
from tests.english import english_in

SPANISH = Language("es")
VALUES = {
    "series_id": "co.price",
    "model": "hydro",
    "reason": "outside the range 0 to 5,000 COP/kWh",
    "cause": "co.price has 12 usable days; at least 400 are needed",
    "measure": "expected_shortfall",
    "scale": "log",
    "month": "2025-03",
    **dict.fromkeys(("last_day", "day", "began"), date(2025, 3, 9)),
    **dict.fromkeys(("book", "file", "folder", "home", "absent", "run"), "mío.csv"),
    **dict.fromkeys(("scarcity_id", "unit"), "co.x"),
}


def fields(template):
    return {field for _, field, *_ in Formatter().parse(template) if field}


def an_alert(name, **changes):
    kind, _, variant = name.partition(".")
    values = {field: VALUES.get(field, 1234.5) for field in fields(MESSAGES[name])}
    return alert_row(
        kind, "key", "warning", **values | changes | ({"variant": variant} if variant else {})
    )


@pytest.mark.parametrize("name", MESSAGES)
def test_no_kind_of_alert_has_english(name):
    alert = an_alert(name)
    assert english_in(alert["message"])
    worded = SPANISH.alert(alert["kind"], alert["details"], alert["message"])
    assert not english_in(worded)
    assert "tabla" not in worded
    assert "1,234" not in worded
    assert "2025-03" not in worded
    # A released warehouse holds an alert's text alone.
    assert SPANISH.alert(alert["kind"], None, alert["message"]) == worded


def test_values_are_written_as_in_colombia_and_a_users_text_is_left_alone():
    alert = an_alert("book_limit", book="2025-03", value=12_345_678.9, limit=1e7)
    assert SPANISH.alert(alert["kind"], alert["details"], "") == (
        "El portafolio 2025-03 pasó su límite: su caso adverso (CVaR) es de 12.345.679 pesos, "
        "frente a 10.000.000"
    )


def test_a_cause_with_no_translation_points_to_where_it_is_kept():
    alert = an_alert("failed_fit", cause="LinAlgError: the matrix is singular")
    assert SPANISH.alert(alert["kind"], alert["details"], alert["message"]) == (
        "hydro falló con co.price: consulte el mensaje técnico en la tabla alerts"
    )


def test_a_message_within_a_message_is_translated_too():
    english = (
        "b.csv: sheet 'A', row 6, column Fin: 'x' is before the start, 2025-01\nand 2 more rows"
    )
    assert SPANISH.message(english).replace("\xa0", " ") == (
        "b.csv: hoja 'A', fila 6, columna Fin: 'x' es anterior al inicio, ene 2025\ny 2 filas más"
    )


def test_a_translation_uses_only_its_templates_fields():
    for english, spanish in catalogue("es").items():
        assert fields(spanish) <= fields(english), english


def test_every_template_still_has_its_words_in_the_source():
    """A message that is reworded would else fall back to English, unnoticed."""
    packages = ("caudal", "cli", "expectations", "flows", "tasks", "warehouse")
    trees = (ast.parse(p.read_bytes()) for name in packages for p in Path(ROOT, name).rglob("*.py"))
    constants = (
        node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant)
    )
    source = "\n".join(str(node.value) for node in constants)

    def is_there(words):
        """Whole, or in two parts that the code joins."""
        splits = range(len(words) + 1)
        return any(
            words[:cut].strip() in source and words[cut:].strip() in source for cut in splits
        )

    for template in catalogue("es", "messages"):
        for words in re.split(r"{.*?}|[.,:;] |[()]", template):
            assert is_there(words.strip(" ,.")), template
