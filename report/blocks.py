"""What the page is made of. All text here is plain, and the template escapes it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

Tone = Literal["plain", "info", "warning", "error"]


@dataclass(frozen=True)
class Chart:
    """A Plotly figure with its caption. `in_sample` labels one that shows no forecast skill."""

    title: str
    figure: dict[str, Any]
    note: str = ""
    wide: bool = False
    in_sample: bool = False


@dataclass(frozen=True)
class Table:
    """A table of formatted cells.

    The first `labels` columns hold text and the rest numbers. `marked` rows stand out.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    labels: int = 1
    marked: Sequence[bool] = ()
    wide: bool = False
    folded: bool = False


@dataclass(frozen=True)
class Notice:
    """Something that needs attention. `detail` is a message from the warehouse."""

    tone: Tone
    text: str
    detail: str | None = None


@dataclass(frozen=True)
class Answer:
    """A card that answers one question, with a figure, a few lines or a small table."""

    title: str
    figure: str = ""
    unit: str = ""
    lines: Sequence[str] = ()
    tone: Tone = "plain"
    table: Table | None = None


@dataclass(frozen=True)
class Section:
    """One topic of the page: leading sentences, then charts and tables.

    A block is None where the warehouse has nothing to draw. `specification` is a model's variant
    and its sample.
    """

    anchor: str
    title: str
    lead: Sequence[str] = ()
    blocks: Sequence[Chart | Table | None] = ()
    notices: Sequence[Notice] = ()
    answer: Answer | None = None
    specification: tuple[str, str] | None = None
