from datetime import date, timedelta

import pandas as pd
import pytest

from caudal.errors import InputError
from caudal.sources import xm_portal
from expectations.validate import validate
from tests.standins.fetching import fetch, values_of
from tests.standins.portal import XmPortal, imar_text

TODAY = date(2025, 5, 10)
TOMORROW = TODAY + timedelta(days=1)
COSTS = [100.125 + hour for hour in range(24)]
TEXT = imar_text(COSTS)


@pytest.fixture
def portal():
    with XmPortal(TODAY) as server:
        yield server


def read(text=TEXT, path="2024-09/iMAR0930.txt", year=None):
    (batch,) = xm_portal.read_file(text.encode(), path, None, year)
    return batch


@pytest.mark.parametrize(("renamed_on", "requests"), [(date(2025, 5, 1), 4), (TODAY, 6)])
def test_both_names_are_tried_starting_with_the_likelier(portal, renamed_on, requests):
    portal.renamed_on = renamed_on
    span = (date(2025, 4, 29), date(2025, 5, 2))
    found = values_of(fetch(portal, "co.predispatch", *span))
    assert found.to_dict() == pytest.approx(portal.truth("co.predispatch", *span).to_dict())
    assert len(portal.requests) == requests


@pytest.mark.parametrize("status", [404, 400, 500])
def test_a_file_that_is_absent_or_empty_is_no_data(portal, status):
    portal.absent_status = status
    portal.omitted_days, portal.blank_days = ({("co.predispatch", d)} for d in (TOMORROW, TODAY))
    assert fetch(portal, "co.predispatch", TODAY, TOMORROW) == []
    portal.omitted_days.clear()
    assert len(values_of(fetch(portal, "co.predispatch", TODAY, TOMORROW))) == 24


def test_the_real_file_is_in_pesos_per_mwh_from_midnight(reference):
    text = (reference.ROOT / "xm/api/iMAR1120.txt").read_text()
    values = values_of([read(text, "iMAR1120.txt", 2024)])
    assert values.index.equals(pd.date_range("2024-11-20 05:00", periods=24, freq="h"))
    assert values.iloc[[0, 18, 23]].tolist() == [519.273, 1291.251, 607.093]


@pytest.mark.parametrize(
    "text",
    [
        imar_text(COSTS, comma=""),
        imar_text(COSTS, comma=" "),
        TEXT.splitlines()[0],
        "\r\n".join(reversed(TEXT.splitlines())),
        TEXT.replace("\n", ",,\n"),
        TEXT.replace('"', "").replace(",", ";").replace(".", ","),
        TEXT.replace(",", "\t"),
        "Predespacho\n\n" + TEXT,
        "Costo Marginal," + ",".join(f'"{1000 * cost:,.2f}"' for cost in COSTS),
    ],
    ids=[
        "no comma",
        "a space",
        "alone",
        "last",
        "spare commas",
        "decimal commas",
        "tabs",
        "title",
        "thousands",
    ],
)
def test_only_the_marginal_cost_is_read_however_it_was_saved(text):
    assert read(text).rows["value"].tolist() == COSTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (imar_text(COSTS[:23]), "has 23 values"),
        (imar_text([*COSTS, 1]), "has 25 values"),
        (TEXT.split("\n", 1)[1], "no lines labelled"),
        (TEXT + imar_text(COSTS[::-1]), "2 lines labelled"),
    ],
)
def test_a_file_without_one_whole_day_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("path", "year"),
    [
        ("2019/backup/2024-09/iMAR0930_NAL.TXT", None),
        ("C:\\XM\\2024\\09\\imar0930 (1).txt", None),
        ("Predespacho 2024/iMAR0930.txt", 2024),
        ("iMAR0930_2024.txt", None),
        ("2025-01/iMAR0930.txt", 2024),
    ],
)
def test_the_day_comes_from_the_name_and_the_folder(path, year):
    assert read(path=path, year=year).rows["start_utc"][0] == pd.Timestamp("2024-09-30 05:00")


@pytest.mark.parametrize(
    ("path", "year", "cause"),
    [
        ("iMAR0930.txt", None, "Give --year"),
        ("2021/Downloads/iMAR0930.txt", None, "Give --year"),
        ("2025-01/iMAR1231.txt", None, "Give --year"),
        ("2024-09/iMAR0930.txt", 2023, "disagree"),
        ("2023/iMAR0229.txt", None, "no day of 2023"),
        ("2024-09/costs.txt", None, "name gives none"),
    ],
)
def test_a_date_is_never_guessed(path, year, cause):
    with pytest.raises(InputError, match=cause):
        read(path=path, year=year)


def test_an_unreadable_hour_is_quarantined_alone():
    (result,) = validate([read(TEXT.replace("100125.00", "N/A", 1))])
    assert result.accepted["value"].tolist() == COSTS[1:]
    assert result.rejected["reason"].tolist() == ["not a number"]


def test_a_real_spike_passes_validation_and_a_wrong_unit_does_not():
    spike, too_large, too_small = validate(
        [read(imar_text([cost] * 24)) for cost in (7233.2, 89_500, 0.25)]
    )
    assert spike.accepted["value"].tolist() == [7233.2] * 24
    assert "unit" in too_large.refusal
    assert "unit" in too_small.refusal
