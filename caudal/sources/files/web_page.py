"""The tables of a web page. Nord Pool's older downloads are such pages, named .xls."""

from html.parser import HTMLParser

from caudal.sources.files import limits
from caudal.sources.files.grid import Grid, grid_of

_WIDEST_SPAN = 100


def html_grids(text: str) -> list[Grid]:
    """One grid for each table that has cells, named by its number among them."""
    parser = _Tables()
    parser.feed(text)
    tables = [rows for rows in parser.tables if any(map(any, rows))]
    grids = []
    for number, rows in enumerate(tables, 1):
        grids.append(grid_of(enumerate(rows, 1), sheet=str(number) if len(tables) > 1 else ""))
        limits.check_shape(1, sum(grid.cells.size for grid in grids))
    return [grid for grid in grids if grid.cells.size]


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._open: list[list[list[str]]] = []
        self._cell: int | None = None
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append([])
            self._open.append(self.tables[-1])
            self._cell = None
        elif self._open and tag == "tr":
            self._open[-1].append([])
            self._cell = None
        elif self._open and self._open[-1] and tag in ("td", "th"):
            span = dict(attrs).get("colspan") or ""
            width = min(int(span[:9]), _WIDEST_SPAN) or 1 if span.isdecimal() else 1
            row = self._open[-1][-1]
            self._cell = len(row)
            row += [""] * width
            self._cells += width
            limits.check_shape(1, self._cells)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._cell = None
        if tag == "table" and self._open:
            self._open.pop()

    def handle_data(self, data: str) -> None:
        if self._cell is not None:
            self._open[-1][-1][self._cell] += data
