"""Every command, query and example in the docs, run on the demo's warehouse."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import flows.environment
from caudal.forecasting.runner import daily_jobs, plan
from caudal.home import Home
from caudal.markets import load_markets
from caudal.settings import load_settings
from cli.main import main
from tests.commands import CAUDAL, ROOT, rows
from tests.standins import StandIns

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
RUN_BY_OTHER_TESTS = {
    "caudal demo": "tests/cli/test_demo.py",
    "caudal run": "tests/flows/test_daily.py",
    "caudal backfill": "tests/flows/test_daily.py",
    "caudal up": "tests/flows/test_up.py",
    ". .venv/bin/activate": "the environment of these tests",
}
_ABOUT_BAD_DATA = re.compile("quarantine|NOT success")  # The demo has none.
_SHELL_OR_PREFECT = re.compile(r"[$|&]| > |^caudal (run|backfill|backtest)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=[page.stem for page in pages])


@pytest.fixture
def home(demo_home, tmp_path, monkeypatch):
    home = shutil.copytree(demo_home, tmp_path / "home")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(flows.environment, "LOGGERS", ())  # Leave this process's logging alone.
    with StandIns() as services:
        path = f"{CAUDAL.parent}{os.pathsep}{os.environ['PATH']}"
        variables = services.environment() | {"CAUDAL_HOME": str(home), "PATH": path}
        for name, text in variables.items():
            monkeypatch.setenv(name, text)
        yield home


def status_of(line, monkeypatch):
    """In this process where that is possible, since starting one takes seconds."""
    words = shlex.split(line, comments=True)
    if not words or " ".join(words) in RUN_BY_OTHER_TESTS:
        return 0
    if words[0] == "make":
        return subprocess.run(["make", "--dry-run", *words[1:]], cwd=ROOT).returncode
    if words[0] != "caudal" or _SHELL_OR_PREFECT.search(line):
        return subprocess.run(["bash", "-eo", "pipefail", "-c", line]).returncode
    monkeypatch.setattr(sys, "argv", words)
    with pytest.raises(SystemExit) as ended:
        main()
    return ended.value.code


@pages_with("sh")
def test_commands_succeed(page, home, monkeypatch):
    for name, text in re.findall(
        r'^```csv title="(.+?)"\n(.*?)^```', page.read_text("utf-8"), re.M | re.S
    ):
        Path(name).write_text(text, "utf-8")
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        assert status_of(line, monkeypatch) == 0, line


@pages_with("sql")
def test_queries_have_answers(page, demo_home):
    for query in blocks(page, "sql"):
        assert rows(demo_home, query) or _ABOUT_BAD_DATA.search(query), query


@pages_with("python")
def test_examples_run(page, home):
    exec(compile("\n".join(blocks(page, "python")), str(page), "exec"), {})


@pages_with("toml")
def test_settings_are_accepted(page, tmp_path):
    for text in blocks(page, "toml"):
        Home(tmp_path).settings_file.write_text(text, "utf-8")
        settings = load_settings(Home(tmp_path))
        assert settings.models == tomllib.loads(text).get("models", {})
        for market in load_markets(settings).values():
            assert plan(daily_jobs(market), market, settings.models)


def test_links_lead_somewhere():
    for page in PAGES:
        prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
        for target in re.findall(r"\]\((?!http)([^)#]+)", prose):
            assert (page.parent / target).exists(), (page.name, target)
