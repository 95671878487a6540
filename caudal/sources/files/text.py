"""Text files: their encoding, their separator, and their cells."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from caudal.errors import InputError
from caudal.sources.files import limits
from caudal.sources.files.date_formats import is_date, month_number, read_clock
from caudal.sources.files.grid import SAMPLE_ROWS, Grid, grid_of
from caudal.sources.files.labels import PADDING
from caudal.sources.files.numbers import is_number

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# They agree on digits and signs, so a wrong choice can spoil a label but never a value.
_CODE_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")
_USUAL_LETTERS = "áéíóúñüäößÁÉÍÓÚÑÜÄÖ€°łź"
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")

_MARKUP = re.compile(r'\s*(?:(<[?!]|<\w[^<>]*>\s*<)|\{\s*["}]|\[\s*[\[\]{])')
_SAMPLE_CHARACTERS = 200_000
_ROWS_TRIED = _CELLS_TRIED = 40
_DECLARED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_GAPS = {"  ": re.compile(r"\s{2,}"), " ": re.compile(r'"[^"]*"|\S+(?: \d{1,2}:\d\d\S*)?')}
# In columns of fixed width, a long number comes close to the one before it, or touches it.
_CROWDED = re.compile(r"(?<=\d) ?(?=-\d+\.\d+(?![.\d]))|(?<=\.\d) (?=\d)|(?<=\.\d\d) (?=\d+\.)")
# The comma comes after those that leave it free to be a decimal mark.
_SEPARATORS = ("\t", ";", "|", ",", "  ", " ", ":", "~", "^")
_LINE = re.compile(r"[^\r\n]*+(?:\r\n?|\n)|[^\r\n]+")
_SWALLOWED_ROW = re.compile(r"[\r\n][^\r\n]{0,200}?\d[,;\t|]-?\d")


def decode(content: bytes) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or a Western or Central European code page."""
    encoding = _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(f"The file is {encoding.upper()} text, but cut short") from None
        content = content.removeprefix(codecs.BOM_UTF8)
        text = content.decode(max(_CODE_PAGES, key=lambda page: _fit(content, page)), "replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or len(_CONTROL_CHARACTER.findall(text, 0, 2000)) > 20:
        raise InputError("The file is not text, an Excel workbook or Parquet")
    return text


def text_grid(text: str) -> Grid:
    """Split delimited text into cells, finding its separator."""
    if markup := _MARKUP.match(text):
        kind = "HTML or XML" if markup[1] else "JSON"
        raise InputError(
            f"The file is {kind}, and no reply of a service that Caudal knows. "
            "No option reads it: save its table as CSV or .xlsx"
        )
    limits.check_shape(max(text.count("\n"), text.count("\r")))
    if declared := _DECLARED_SEPARATOR.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text[:_SAMPLE_CHARACTERS])
    # A quick count of the filled cells that errs low, since runs of separators hold none.
    limits.check_shape(1, text.count(separator) - 2 * text.count(2 * separator))
    unfinished = text[-1:] not in "\r\n"
    return grid_of(_rows(text, separator), separator=separator, ends_mid_line=unfinished)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.05 * len(start):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _fit(content: bytes, code_page: str) -> int:
    sample = content[:_SAMPLE_CHARACTERS].decode(code_page, "replace")
    return sum(map(sample.count, _USUAL_LETTERS))


def _separator(sample: str) -> str:
    """The first that turns about as much of the text into dates and numbers as any does."""
    scores = {s: _value_characters(sample, s) for s in _SEPARATORS if s in sample}
    best = max(scores.values(), default=0)
    if best == 0:
        return max("\t;|,", key=sample.count)
    return next(separator for separator, score in scores.items() if score > 0.6 * best)


def _value_characters(sample: str, separator: str) -> int:
    """The characters that end up in values, in an even sample of the rows that are split."""
    count, every = 0, 1 + min(sample.count("\n"), SAMPLE_ROWS) // _ROWS_TRIED
    # After an error the rows so far still count. If this separator wins, the full reading tells.
    with suppress(InputError):
        for _, row in islice(_rows(sample, separator), 0, SAMPLE_ROWS, every):
            cells = [text for cell in row if (text := cell.strip(PADDING))][:_CELLS_TRIED]
            count += sum(len(cell) for cell in cells if len(row) > 1 and _is_value(cell))
    return count


def _is_value(cell: str) -> bool:
    return bool(is_number(cell) or is_date(cell) or month_number(cell) or read_clock(cell))


def _lines(text: str) -> Iterator[str]:
    """One at a time, since StringIO would copy the text at four bytes a character."""
    for line in _LINE.finditer(text):
        if (length := line.end() - line.start()) > limits.LINE_CHARACTERS:
            limits.check_line(length)
        yield line[0]


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    source = _lines(text)
    if separator in _GAPS:
        split = _GAPS[separator].findall if separator == " " else _GAPS[separator].split
        for line, words in enumerate(source, start=1):
            yield line, [cell.strip('"') for cell in split(_CROWDED.sub("  ", words.strip()))]
        return
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if reader.line_num > line and any(map(_SWALLOWED_ROW.search, row)):
                raise InputError(f"Line {line} opens a quotation mark that swallows later rows")
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"Line {line} has an unclosed quotation mark, or a cell past the limit of "
            f"{csv.field_size_limit():,} characters"
        ) from None
