"""`caudal language`, and the language in which the other commands speak."""

import os
import re
import tomllib
from contextlib import suppress
from typing import Annotated, Literal

import typer

from caudal.errors import UsageError
from caudal.home import Home
from caudal.language import Language
from cli.output import say, warn

VARIABLE = "CAUDAL_LANGUAGE"

_SETTING = re.compile(r"""^[ \t]*["']?language["']?[ \t]*=.*\n?""", re.MULTILINE)
_NAMES = {"en": "Caudal speaks English.", "es": "Caudal habla español."}


def language(
    code: Annotated[Literal["en", "es"] | None, typer.Argument(help="Omit it to ask.")] = None,
) -> None:
    """Choose the language of the report, the workbook, alerts and the daily commands."""
    if code:
        _save(Home.current(), code)
        if os.environ.get(VARIABLE, code) != code:
            warn(f"{VARIABLE}={os.environ[VARIABLE]} outranks this setting. Unset it.")
    say(_NAMES[code or current_language().code])


def current_language() -> Language:
    """The `language` setting, read without the others, which take a tenth of a second to check.

    Whatever is wrong with the settings is left for the command that needs them to say.
    """
    code = os.environ.get(VARIABLE)
    if not code:
        with suppress(OSError, ValueError):
            text = Home.current().settings_file.read_text(encoding="utf-8-sig")
            code = tomllib.loads(text).get("language")
    return Language("es" if code == "es" else "en")


def _save(home: Home, code: str) -> None:
    """Every other line of the file stays as it is."""
    from warehouse.drafts import replacing

    path = home.settings_file
    try:
        old = path.read_text(encoding="utf-8-sig") if path.exists() else ""
        expected = tomllib.loads(old) | {"language": code}
    except ValueError as error:
        raise UsageError(f"{path} is not valid TOML: {error}") from None
    rest = _SETTING.sub("", old, count=1) if "language" in tomllib.loads(old) else old
    new = f'language = "{code}"\n{rest}'
    if tomllib.loads(new) != expected:
        raise UsageError(f'Set language = "{code}" in {path} by hand')
    with replacing(path) as draft:
        draft.touch(path.stat().st_mode if path.exists() else 0o666)  # It may hold a token.
        draft.write_text(new, encoding="utf-8")
