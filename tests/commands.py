"""Run the installed `caudal` command as a user would."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb

CAUDAL = Path(sys.executable).with_name("caudal")
ROOT = Path(__file__).parents[1]


def environment(home, **variables):
    """No setting of the developer's reaches the command."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("CAUDAL_", "PREFECT_"))
    }
    return inherited | {"CAUDAL_HOME": str(home)} | variables


def caudal(home, *arguments, status=0, program=CAUDAL, cwd=None, **variables):
    done = subprocess.run(
        [program, *map(str, arguments)],
        env=environment(home, **variables),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=900,
    )
    screen = done.stdout + done.stderr
    assert done.returncode == status, screen
    assert "Traceback" not in screen, screen
    assert "Warning" not in screen, screen
    return done


def rows(home, query, *parameters):
    """Attached afresh, since DuckDB would otherwise serve a snapshot that has been replaced."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{Path(home) / 'caudal.duckdb'}' AS w (READ_ONLY); USE w")
        return connection.execute(query, parameters).fetchall()


def value(home, query, *parameters):
    ((only,),) = rows(home, query, *parameters)
    return only
