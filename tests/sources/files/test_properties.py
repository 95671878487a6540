"""Whatever is written is read back exactly or refused. It is never read as something else."""

from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caudal.errors import InputError
from caudal.sources.files.dates import read_dates
from caudal.sources.files.numbers import read_numbers
from tests.sources.files.samples import SAMPLES, read, usable, write_csv

DAYS = st.dates(date(1950, 1, 1), date(2049, 12, 31))
AMOUNTS = st.integers(-(10**11), 10**11)
ORDERS = {"%Y-%m-%d": None, "%Y/%m/%d": None, "%d %b %Y": None, "%A, %B %d, %Y": None}
ORDERS |= {"%d/%m/%Y": "dmy", "%d.%m.%Y": "dmy", "%d-%m-%Y": "dmy", "%m/%d/%Y": "mdy"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("tables") / "table.csv"


@given(st.lists(DAYS, min_size=1, max_size=6), st.sampled_from(list(ORDERS)))
def test_dates(days, form):
    cells = np.array([f"{day:{form}}" for day in days], dtype=object)
    assert read_dates(cells, ORDERS[form]).days.tolist() == days
    if form in ("%d/%m/%Y", "%d-%m-%Y", "%m/%d/%Y") and _either_way(days):
        with pytest.raises(InputError, match="--date-order"):
            read_dates(cells)
    else:
        assert read_dates(cells).days.tolist() == days


def _either_way(days):
    return all(day.day <= 12 for day in days) and any(day.day != day.month for day in days)


@given(
    st.lists(AMOUNTS, min_size=1, max_size=6),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
)
def test_numbers(amounts, places, marks):
    decimal, group = marks
    values = [amount / 10**places for amount in amounts]
    spelling = str.maketrans({".": decimal, ",": group})
    cells = np.array([f"{value:,.{places}f}".translate(spelling) for value in values], dtype=object)
    assert read_numbers(cells, decimal).values.tolist() == values
    try:
        assert read_numbers(cells).values.tolist() == values
    except InputError as error:
        assert "--decimal" in str(error)
        assert places in (0, 3)


@given(
    st.dates(date(2000, 1, 1), date(2030, 1, 1)) | st.sampled_from(["2024-03-30", "2024-10-26"]),
    st.sampled_from(["America/Bogota", "Europe/Berlin", "Europe/Lisbon", "UTC"]),
    st.sampled_from(["15min", "30min", "h"]),
    st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%Y-%m-%dT%H:%M%z", "%F %I:%M %p"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), ("|", ".")]),
    st.booleans(),
)
def test_tables(path, first_day, zone, step, form, marks, newest_first):
    starts = pd.date_range(first_day, periods=130, freq=step, tz=zone)
    values = (1.25 * np.arange(len(starts)) - 20).tolist()
    rows = list(zip(starts.strftime(form), values, strict=True))[:: -1 if newest_first else 1]
    write_csv(path, [["time", "value"], *rows], marks[0], decimal=marks[1])
    found = usable(read(path, series="my.x", timezone=zone))
    assert found == dict(zip(starts.tz_convert(None), values, strict=True))


@given(
    st.sampled_from(list(SAMPLES)),
    st.floats(0, 1),
    st.integers(0, 400),
    st.binary(max_size=6) | st.text(',;"\n -:/0129', max_size=6).map(str.encode),
)
def test_a_mangled_table_never_crashes_the_reader(path, name, place, cut, inserted):
    sample = SAMPLES[name]
    named = path.with_stem(name)
    content = write_csv(named, sample.rows).read_bytes()
    at = int(place * len(content))
    named.write_bytes(content[:at] + inserted + content[at + cut :])
    with suppress(InputError):
        assert read(named, **sample.options).batches
