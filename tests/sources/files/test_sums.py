"""A sum of rivers or reservoirs is stored as the nation's only when it is whole."""

from datetime import timedelta

import pytest

from caudal.errors import InputError
from caudal.home import Home
from caudal.sources.files.hints import Hints
from tasks.importing import import_paths
from tests import commands
from tests.sources.files.samples import (
    DAYS,
    RESERVOIR_HEADER,
    bogota,
    problems,
    read,
    reservoirs,
    usable,
    write_csv,
    write_xls,
    write_xlsx,
)

NATION = {bogota(day): 12_100 + day.day for day in DAYS}
RIVERS = ("NARE", "GUAVIO", "BATA", "BOGOTA N.R.", "A. SAN LORENZO", "GRANDE", "BETANIA CP")
RIVER_HEADER = ["Fecha", "Nombre Río", "Aportes Energía GWh"]


def volumes(path, without=lambda day, name: False, extra=(), days=DAYS):
    rows = [row for day in days for row in reservoirs(day) if not without(*row[:2])]
    return write_csv(path, [RESERVOIR_HEADER, *rows, *extra])


def rivers(names=RIVERS):
    return [[day, name, 10.0] for day in DAYS for name in (*names, *"abcdefghij")]


def imported(home, *paths):
    return list(import_paths(Home(home), paths, Hints(), dry_run=False))


def test_without_bogota_the_sum_is_not_the_nations_but_may_be_ones_own(tmp_path):
    path = volumes(tmp_path / "a", lambda day, name: name == "AGREGADO")
    with pytest.raises(InputError, match=r"lacks AGREGADO.*--series"):
        read(path)
    assert set(usable(read(path, series="my.volume")).values()) == {1e10}


def test_bogotas_aggregate_alone_is_not_the_nation(tmp_path):
    with pytest.raises(InputError, match="only 'AGREGADO'"):
        read(volumes(tmp_path / "a", lambda day, name: name != "AGREGADO"))


def test_bogotas_members_stand_in_for_its_aggregate_only_all_together(tmp_path):
    members = [[day, name, 700_000_000] for day in DAYS for name in ("NEUSA", "SISGA", "TOMINE")]
    payload = read(volumes(tmp_path / "a", lambda day, name: name == "AGREGADO", members[:-1]))
    assert usable(payload) == {bogota(day): 12_100 for day in DAYS[:-1]}
    assert "lacks AGREGADO" in problems(payload)[0]


def test_the_national_aggregate_is_taken_and_a_regional_one_is_not_added(tmp_path):
    extra = [[DAYS[0], "AGREGADO_SIN", 12_345_000_000], [DAYS[1], "AGREGADO VALLE", 900_000_000]]
    assert usable(read(volumes(tmp_path / "a", extra=extra))) == NATION | {bogota(DAYS[0]): 12_345}


@pytest.mark.parametrize("gap", [DAYS[0], DAYS[1], DAYS[-1]])
def test_a_day_that_lacks_one_reservoir_is_quarantined_with_its_name(tmp_path, gap):
    payload = read(volumes(tmp_path / "a", lambda day, name: (day, name) == (gap, "EMB04")))
    assert usable(payload) == {day: gwh for day, gwh in NATION.items() if day != bogota(gap)}
    assert problems(payload) == ["the day lacks 'EMB04'"]


def test_a_reservoir_under_a_new_name_is_not_missed(tmp_path):
    renamed = [[day, "AMANI", 500_000_000] for day in DAYS[2:]]
    path = volumes(tmp_path / "a", lambda day, name: day > DAYS[1] and name == "EMB04", renamed)
    assert usable(read(path)) == NATION


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_csv])
@pytest.mark.parametrize("cell", ["#REF!", "#DIV/0!", "#N/A", "n/d", -9999])
def test_a_river_that_is_not_known_is_not_zero(tmp_path, write, cell):
    rows = rivers()
    rows[20][2] = cell
    payload = read(write(tmp_path / "a.xlsx", [RIVER_HEADER, *rows]))
    assert usable(payload) == {bogota(day): 170 for day in DAYS if day != DAYS[1]}
    assert problems(payload) == ["one of the day's rows cannot be read"]


@pytest.mark.parametrize("write", [write_xlsx, write_xls])
def test_an_error_in_a_sheets_last_cell_is_seen(tmp_path, write):
    rows = rivers()
    rows[-1][2] = "#REF!"
    payload = read(write(tmp_path / "a.xls", [[], ["", *RIVER_HEADER], *(["", *r] for r in rows)]))
    assert usable(payload) == {bogota(day): 170 for day in DAYS[:-1]}


def test_any_table_by_river_is_summed_and_one_river_is_refused(tmp_path):
    path = write_csv(tmp_path / "a", [["day", "river", "GWh"], *rivers()])
    assert set(usable(read(path, series="co.inflow")).values()) == {170}
    with pytest.raises(InputError, match="only 'NARE'"):
        read(path, series="co.inflow", column="NARE")
    wide = write_csv(tmp_path / "a", [["Fecha", "PEÑOL", "GUAVIO"], [DAYS[0], 3000.5, 1500.5]])
    with pytest.raises(InputError, match="part of the nation"):
        read(wide, series="co.reservoir", column="PEÑOL")


def test_a_sum_short_of_the_stored_figure_is_refused_and_names_what_it_lacks(tmp_path):
    whole = volumes(tmp_path / "whole.csv")
    short = volumes(tmp_path / "short.csv", lambda day, name: name in ("EMB04", "EMB07"))
    days = [DAYS[-1] + timedelta(days=n) for n in (1, 2)]
    later = volumes(
        tmp_path / "later.csv", lambda day, name: name < "EMB04" and name[0] == "E", days=days
    )
    first, second, third = imported(tmp_path / "home", whole, short, later)
    assert not first.failures
    assert (
        "about 92% of the stored co.reservoir, and it seems to lack EMB04, EMB07"
        in second.failures[0]
    )
    assert "EMB00, EMB01, EMB02, EMB03" in third.failures[0]
    stored = commands.rows(tmp_path / "home", "SELECT start_utc, value FROM observations")
    assert dict(stored) == NATION


def test_one_short_day_is_quarantined_and_absent_rivers_raise_an_alert(tmp_path):
    total = write_csv(
        tmp_path / "total.csv", [RIVER_HEADER[::2], *zip(DAYS, [200, 160, 160], strict=False)]
    )
    parts = write_csv(tmp_path / "rivers.csv", [RIVER_HEADER, *rivers(RIVERS[1:])])
    _, second = imported(tmp_path / "home", total, parts)
    assert second.loads[0].quarantined == 1
    assert "may lack parts of the nation: NARE" in second.loads[0].gaps[1]
    stored = commands.rows(tmp_path / "home", "SELECT day, value FROM daily ORDER BY 1")
    assert stored == list(zip(DAYS, [200, 160, 160, 160], strict=True))
    assert commands.rows(tmp_path / "home", "SELECT kind FROM alerts") == [("partial_sum",)]
