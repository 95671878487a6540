import shlex
import subprocess
import zipfile
from pathlib import Path

import pytest

from caudal.models.registry import MODULES
from caudal.sources import simulated
from tests.commands import ROOT, caudal, rows, value
from tests.installs import build_wheel, install, site_packages


@pytest.fixture
def screen(demo_home):
    return (demo_home.parent / "screen.txt").read_text()


def test_the_demo_fits_every_model_and_ends_with_its_report(demo_home, screen):
    assert dict(rows(demo_home, "SELECT model, status FROM selected_fits")) == dict.fromkeys(
        MODULES.keys() - {"lear", "chronos"}, "ok"
    )
    assert "SIMULATED" in screen
    assert "today here means 2022-01-03" in screen
    assert "stale" not in screen
    assert Path(screen.splitlines()[-1].removeprefix("Report: ")).stat().st_size > 1_000_000


def test_the_suggested_query_gives_thirty_days(demo_home, screen):
    (line,) = (line for line in screen.splitlines() if "CAUDAL_HOME=" in line)
    printed = caudal(demo_home, *shlex.split(line)[2:], "--format", "csv")
    assert len(printed.stdout.splitlines()) == 31
    assert "SIMULATED" in printed.stderr


def test_the_daily_flow_finds_the_planted_delay(demo_home):
    query = "SELECT estimate FROM parameters JOIN selected_fits USING (fit_id) WHERE name = 'delay'"
    assert value(demo_home, query) == simulated.PLANTED_DELAY_DAYS


def test_the_backtests_scores_agree_with_sql_on_its_forecasts(demo_home):
    errors = """
        SELECT
            model, avg(abs(value - median)), sqrt(avg((value - median) ** 2)),
            avg(CAST(value BETWEEN q05 AND q95 AS INTEGER))
        FROM backtest_forecasts JOIN daily USING (series_id, day)
        WHERE hour IS NULL AND horizon = 7 GROUP BY model ORDER BY model
    """
    scored = """
        PIVOT (SELECT model, metric, value FROM scores WHERE horizon = 7)
        ON metric IN ('mae', 'rmse', 'coverage_90') USING max(value)
    """
    expected = rows(demo_home, errors)
    assert len(expected) >= 6
    found = rows(demo_home, f"FROM ({scored}) WHERE mae IS NOT NULL ORDER BY model")
    assert found == [pytest.approx(row) for row in expected]


def test_a_git_url_installs_all_that_the_wheel_has(tmp_path):
    origin = tmp_path / "origin"
    git = ["git", "--git-dir", origin, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    subprocess.run(["git", "init", "--quiet", "--bare", origin], check=True)
    for step in (["add", "--all"], ["commit", "--quiet", "--message", "Everything"]):
        subprocess.run([*git, "--work-tree", ROOT, *step], cwd=ROOT, check=True)
    program = install(f"git+{origin.as_uri()}", tmp_path)
    with zipfile.ZipFile(build_wheel(tmp_path)) as wheel:
        names = [name for name in wheel.namelist() if "dist-info" not in name]
        assert {"flows/prefect.yaml", "warehouse/migrations/001_data.sql"} <= set(names)
        for name in names:
            assert (site_packages(tmp_path) / name).read_bytes() == wheel.read(name)
    assert "demo" in caudal(tmp_path, "--help", program=program, cwd=tmp_path).stdout
