"""What a new user meets first: the help, the version, completion and the choice of language."""

import shlex
import tomllib
from importlib.metadata import version

import pytest
import typer

from cli.commands import GROUPS
from cli.main import app
from tests.commands import caudal

COMMANDS = [command for group in GROUPS.values() for command in group]


def test_the_version(tmp_path):
    assert caudal(tmp_path, "--version").stdout == f"caudal {version('caudal')}\n"


def test_the_help_lists_every_command_under_its_group(tmp_path):
    printed = caudal(tmp_path, "--help").stdout
    for title, commands in GROUPS.items():
        listed = printed.split(f"{title}:\n")[1].split("\n\n")[0]
        assert all(command.example_line in listed for command in commands)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_each_example_is_a_valid_call(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "gas.csv").touch()
    (tmp_path / "monday").mkdir()
    parser = typer.main.get_command(app).commands[command.name]
    assert parser.make_context(command.name, shlex.split(command.example)).args == []


def test_a_shell_can_complete_a_command(tmp_path):
    asked = {"_CAUDAL_COMPLETE": "complete_bash", "COMP_WORDS": "caudal ba", "COMP_CWORD": "1"}
    assert sorted(caudal(tmp_path, **asked).stdout.split()) == ["backfill", "backtest", "backup"]


def test_choosing_a_language_keeps_the_other_settings(tmp_path):
    settings = tmp_path / "new" / "caudal.toml"
    assert "español" in caudal(settings.parent, "language", "es").stdout
    assert "español" in caudal(settings.parent, "language").stdout
    settings.write_text("# Mine\nlanguage = 'es'\n[models.naive]\nwindow_days = 90\n")
    settings.chmod(0o600)
    caudal(settings.parent, "language", "en")
    expected = {"language": "en", "models": {"naive": {"window_days": 90}}}
    assert tomllib.loads(settings.read_text()) == expected
    assert "# Mine" in settings.read_text()
    assert settings.stat().st_mode & 0o777 == 0o600
