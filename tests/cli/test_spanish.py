"""The daily routine in Spanish."""

import re
import sys

import pytest

from caudal.home import Home
from caudal.language import Language
from caudal.markets import find_market
from caudal.settings import Settings
from cli import output
from cli.briefing import print_briefing
from cli.main import main
from tests.english import english_in


@pytest.fixture
def printed(demo_home, monkeypatch, capsys):
    """Runs a command in this process, and gives what it printed."""
    monkeypatch.setenv("CAUDAL_HOME", str(demo_home))
    monkeypatch.setenv("CAUDAL_LANGUAGE", "en")
    monkeypatch.setattr(output, "_language", Language("en"))
    monkeypatch.chdir(demo_home / "books")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["caudal", *line.split()])
        with pytest.raises(SystemExit):
            main()
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    "line",
    [
        "forecast",
        "forecast --hours",
        "forecast --months",
        "value --contract NTB --position -2",
        "value --month 2021-11",
        "risk retailer.csv --hedge ELM",
        "status",
    ],
)
def test_a_command_prints_no_english(printed, line):
    assert english_in("".join(printed(line)))
    assert english_in("".join(printed(f"--language es {line}"))) == []


def test_what_a_run_prints_at_its_end_has_no_english(printed, demo_home, capsys):
    output.speak(Language("es"))
    print_briefing(Home(demo_home), find_market("co", Settings()), None)
    assert english_in(capsys.readouterr().out) == []


def test_numbers_and_dates_are_colombian_but_json_and_csv_do_not_change(printed):
    english = [printed(f"forecast --format {form}").out for form in ("json", "csv")]
    assert [printed(f"--language es forecast --format {f}").out for f in ("json", "csv")] == english
    assert re.search(
        r"4\sene\s2022 +mañana +1 +4 +\d+,\d\d ", printed("--language es forecast").out
    )
