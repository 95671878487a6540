"""The table in a grid: its titles, its header, and the rows that hold data."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from caudal.errors import InputError
from caudal.sources.files.date_formats import hour_number, is_date, month_number, read_clock
from caudal.sources.files.dates import coded_stamp
from caudal.sources.files.grid import HEADER_ROWS, SAMPLE_ROWS, Grid
from caudal.sources.files.labels import as_text, counted, fold, listed
from caudal.sources.files.numbers import is_blank, is_number
from caudal.sources.files.units import is_unit, unit_in

DATE_LABEL = re.compile(
    r"(?:fecha|date|datum|data|dia|day|tag|time|zeit|tiempo|mtu|period|mes|month|monat|utc|ds"
    r"|delivery|start|unix|epoch)(?:hora|time|stamp|stempel|o)?\b.*"
)
YEAR_LABEL = r"a ?n?i?os?|years?|yr|jahr|rok"
MONTH_LABEL = r"mes|meses|month|mon|monat|miesiac"
DAY_LABEL = r"d ?i?a|day|tag|dzien"
TOTAL_LABEL = re.compile(
    r"(?:gran |grand |sub ?)?(?:total(?:es|s)?|suma?|summe|gesamt\w*|razem|promedio|media|mean"
    r"|average|avg|mittelwert|(?:max|min)(?:imo|imum)?|count)\b.*|.* total"
)
_SAMPLE_CELLS = 60
_SPREADSHEET_ERROR = re.compile(r"#\S+[!?]|#N/[AD]")


@dataclass(frozen=True)
class Table:
    """Rows of data under a header. `anchor` is the column that holds most of their dates.

    `units` has each column's cell in a row of units under the header, if there is one.
    `date_column` is set if the user chose the column that dates the values.
    """

    grid: Grid
    titles: tuple[str, ...]
    header: tuple[Any, ...]
    header_width: int
    anchor: int
    rows: np.ndarray
    units: tuple[str, ...]
    notes: tuple[str, ...] = ()
    date_column: int | None = None

    @cached_property
    def cells(self) -> np.ndarray:
        """The cells of the data rows."""
        return self.grid.cells[self.rows]

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The header, folded for matching."""
        return tuple(map(fold, self.header))

    @property
    def lines(self) -> np.ndarray:
        """The data rows' numbers in the file."""
        return self.grid.lines[self.rows]

    def name(self, column: int) -> str:
        """What the user calls a column: its header, or else its number."""
        return " ".join(as_text(self.header[column]).split()) or str(self.grid.columns[column])

    def matching(self, pattern: str) -> list[int]:
        """The columns whose folded label matches the pattern."""
        # In one letter case, a label such as CodigoEmbalse no longer shows where its words part.
        matches = re.compile(re.sub(r" (?!\?)", " ?", pattern)).fullmatch
        return [column for column, label in enumerate(self.labels) if matches(label)]

    def find(self, pattern: str) -> int | None:
        """The column whose folded label matches, if only one does."""
        found = self.matching(pattern)
        return found[0] if len(found) == 1 else None

    def texts(self, column: int) -> np.ndarray:
        """A column's cells, folded."""
        return each(self.cells[:, column], fold, object)

    def holds(self, column: int, test: Callable[[Any], Any]) -> bool:
        """Whether most of a column's filled cells pass the test."""
        return mostly(self.cells[:, column], test)

    def ragged_rows(self) -> np.ndarray:
        """Lines of text with more cells than the header, among which the values may have moved."""
        if not self.grid.separator:
            return np.zeros(len(self.rows), dtype=bool)
        labelled = max((c + 1 for c, label in enumerate(self.header) if label != ""), default=0)
        within = labelled or int((self.grid.columns <= self.header_width).sum())
        spills = (self.cells[:, within:] != "").any(axis=1)
        long = spills & (self.grid.widths[self.rows] > self.header_width)
        if 2 * long.sum() > len(long):
            raise InputError(
                f"Line {self.lines[long][0]} and most others have more cells than the header. "
                "No option tells which is which. If decimal commas split the numbers, save the "
                "file with semicolons; if not, name every column"
            )
        return long

    def keeping(self, mask: np.ndarray) -> "Table":
        """The table with only the rows in the mask."""
        return replace(self, rows=self.rows[mask])


def mostly(cells: np.ndarray, test: Callable[[Any], Any]) -> bool:
    """Whether most of the filled cells pass the test, by an even sample of them."""
    filled = cells[cells != ""]
    sample = [c for c in filled[:: 1 + len(filled) // _SAMPLE_CELLS] if not is_blank(c)]
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def each(cells: np.ndarray, function: Callable[[Any], Any], dtype: Any = bool) -> np.ndarray:
    """A function of every cell, worked out once for each distinct one."""
    flat = cells.tolist()
    results = {cell: function(cell) for cell in set(flat)}
    return np.array([results[cell] for cell in flat], dtype=dtype)


def find_table(grid: Grid) -> Table | None:
    """Find the table in a grid, with dates down or across. None if no date has a number by it."""
    corner = grid.cells[:20, :50]
    across = max(
        (sum(bool(is_date(c) or month_number(c)) for c in row) for row in corner), default=0
    )
    anchor, dated, count = _anchor(grid.cells[:SAMPLE_ROWS])
    if across > 4 >= count:
        grid = grid.transposed()
        anchor, dated, count = _anchor(grid.cells[:SAMPLE_ROWS])
    return _table(grid, anchor, dated) if count else None


def _anchor(sample: np.ndarray) -> tuple[int, Callable[[Any], Any], int]:
    """The column with the most dates, the test that they pass, and how many do."""
    best: tuple[int, Callable[[Any], Any], int] = (0, is_date, 0)
    for column, cells in enumerate(sample.T):
        tests: list[Callable[[Any], Any]] = [is_date, month_number]
        labels = {fold(c) for c in cells[:HEADER_ROWS] if type(c) is str and c[:1].isalpha()}
        if any(map(DATE_LABEL.fullmatch, labels)):
            tests.append(_is_date_or_code)
        if any(re.fullmatch(MONTH_LABEL, label) for label in labels):
            tests.append(is_number)
        for test in tests:
            tried = cells if test not in (is_date, month_number) else _not_floats(cells)
            count = sum(map(bool, map(test, tried)))
            # A column of dates beats one of month names, even if only a few rows are dated.
            outranks = test is is_date and best[1] in (month_number, is_number) and count > 1
            outranked = test in (month_number, is_number) and best[1] is is_date and best[2] > 1
            if outranks or (count > best[2] and not outranked):
                best = (column, test, count)
    return best


def _not_floats(cells: np.ndarray) -> list[Any]:
    return [cell for cell in cells.tolist() if type(cell) is not float]


def _is_date_or_code(cell: Any) -> bool:
    return is_date(cell) or coded_stamp(cell) is not None


def _table(grid: Grid, anchor: int, dated: Callable[[Any], Any]) -> Table | None:
    cells = grid.cells
    has_date = each(cells[:, anchor], dated)
    first = next(
        (
            int(r)
            for r in np.flatnonzero(has_date)
            if any(map(is_number, _beside(cells[r], anchor)))
        ),
        None,
    )
    if first is None:
        return None
    top = _header_row(cells, anchor, has_date, first)
    if top is None:
        header = units = ("",) * cells.shape[1]
        width = int(np.median(grid.widths[has_date]))
        start = next(r for r in range(first + 1) if r == first or _has_data(cells[r], anchor))
    else:
        start = top + 1
        while start < first and not has_date[start] and not any(map(is_number, cells[start])):
            start += 1
        (header, units), width = _joined(cells[top:start], anchor), int(grid.widths[top])
    above = cells[: start if top is None else top]
    titles = (*grid.titles, *(as_text(cell) for cell in above.flat if cell != ""))
    rows, notes = _data_rows(grid, start, anchor, has_date, top)
    if len(above):
        notes.insert(0, f"Passed over {counted(len(above), 'title row')}")
    return Table(grid, titles, header, width, anchor, rows, units, (*notes, *grid.notes))


def _beside(row: Iterable[Any], anchor: int) -> list[Any]:
    return [cell for column, cell in enumerate(row) if column != anchor and cell != ""]


def _has_data(row: np.ndarray, anchor: int) -> bool:
    return bool(re.search(r"\d", as_text(row[anchor]))) and any(
        map(is_number, _beside(row, anchor))
    )


def _is_header(row: np.ndarray, anchor: int) -> bool:
    """Whether a row has labels beside its date column: words, or a run of hours."""
    labels = _beside(row, anchor)
    hours = {c for c in labels if hour_number(c) is not None or read_clock(c)}
    if len(hours) >= 12 and not re.search(r"\d", as_text(row[anchor])):
        return True
    return bool(labels) and not any(is_number(c) or is_date(c) for c in labels)


def _header_row(cells: np.ndarray, anchor: int, has_date: np.ndarray, first: int) -> int | None:
    """The fullest row of labels above the data; better one that names its date column."""
    # A title such as "2024-01-05, 3" can pass for data, so look a little further.
    reach = range(max(0, first - HEADER_ROWS), min(first + 4, len(cells) - 1))
    used = (cells[first : first + SAMPLE_ROWS] != "").any(axis=0)
    scores: list[tuple[bool, int, int]] = []
    for row in reach:
        if has_date[row] or not _is_header(cells[row], anchor):
            continue
        named = bool(DATE_LABEL.fullmatch(fold(cells[row, anchor])))
        if row < first or (named and not any(score[0] for score in scores)):
            filled = (cells[row] != "") & used
            scores.append((named, int(filled.sum()), row))
    if not scores:
        return None
    named, _, row = max(scores)
    # Where a row of units lies under the names, the header starts at the names.
    above = [score[2] for score in scores if score[2] == row - 1 and score[0] == named]
    return above[0] if above and is_unit_row(_beside(cells[row], anchor)) else row


def is_unit_row(cells: Iterable[Any]) -> bool:
    """Whether most of the filled cells are units or in brackets, as under a row of names."""
    units = [_is_unit(cell) for cell in cells if fold(cell) or _is_unit(cell)]
    return 2 * sum(units) > len(units)


def _is_unit(cell: Any) -> bool:
    text = as_text(cell)
    return is_unit(text) or bool(re.fullmatch(r"[\[(].*[\])]|\S+ ?/ ?[kMGT]?Wh?", text, re.I))


def _joined(rows: np.ndarray, anchor: int) -> tuple[tuple[Any, ...], tuple[str, ...]]:
    """One label per column from the header's rows, and its unit if a lower row gives one.

    A lone remark, a rule of dashes or a formula's error is no label.
    """
    header, *below = (
        ["" if _SPREADSHEET_ERROR.fullmatch(as_text(c)) else c for c in row] for row in rows
    )
    units = [""] * len(header)
    for row in below:
        has_names = any(map(fold, row[1:])) and not is_unit_row(_beside(row, anchor))
        for column, cell in enumerate(row):
            belongs = has_names and cell != ""
            if _is_unit(cell):
                units[column], belongs = cell, _lacks_unit(header[column])
            if belongs:
                header[column] = f"{as_text(header[column])} {as_text(cell)}".strip()
    return tuple(header), tuple(units)


def _lacks_unit(label: Any) -> bool:
    return not unit_in(as_text(label)) and hour_number(label) is None and not read_clock(label)


def _data_rows(
    grid: Grid, start: int, anchor: int, has_date: np.ndarray, top: int | None
) -> tuple[np.ndarray, list[str]]:
    """Every row from `start`, but for totals, remarks and repeats of the header."""
    keep = np.arange(len(grid.cells)) >= start
    last = int(np.flatnonzero(has_date)[-1])
    header = None if top is None else [fold(cell) for cell in grid.cells[top]]
    passed: dict[str, list[int]] = {}
    undated = np.flatnonzero(keep & ~has_date)
    for index in undated:
        row = grid.cells[index]
        if header and fold(row[anchor]) == header[anchor] and list(map(fold, row)) == header:
            kind: str | None = "repeated header"
        elif index < last and _starts_a_table(row, anchor):
            raise InputError(
                f"A second table starts at line {grid.lines[index]}, headed "
                f"{listed(row[row != ''], 4)}. No option chooses one: save each table in a file "
                "or sheet of its own"
            )
        else:
            kind = _aside(row, anchor, grid.cells[last] if index > last else None)
        if kind:
            keep[index] = False
            passed.setdefault(kind, []).append(int(grid.lines[index]))
    notes = [
        f"Passed over {counted(len(lines), kind)}, from line {lines[0]}"
        for kind, lines in passed.items()
    ]
    return np.flatnonzero(keep), notes


def _starts_a_table(row: np.ndarray, anchor: int) -> bool:
    return bool(DATE_LABEL.fullmatch(fold(row[anchor]))) and _is_header(row, anchor)


def _aside(row: np.ndarray, anchor: int, last_dated: np.ndarray | None) -> str | None:
    """What an undated row is, unless it may be data. `last_dated` is given below the table."""
    lead = next(cell for cell in row if cell != "")
    if type(lead) is str and TOTAL_LABEL.fullmatch(fold(lead)):
        return "total row"
    if not any(map(is_number, _beside(row, anchor))):
        return "text row"
    if last_dated is None or re.match(r"\d", as_text(row[anchor])):
        return None
    is_full = ((row != "") | (last_dated == ""))[np.arange(len(row)) != anchor].all()
    return None if is_full and len(_beside(row, anchor)) > 1 else "footer row"
