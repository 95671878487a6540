"""`caudal language`."""

import os
import re
import tomllib
from typing import Annotated, Literal

import typer

from caudal.errors import UsageError
from caudal.home import Home
from caudal.language import VARIABLE, current_language
from cli.output import say, warn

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
    say(_NAMES[code or current_language(Home.current()).code])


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
