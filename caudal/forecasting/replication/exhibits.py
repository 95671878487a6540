"""What a paper shows, and how Caudal's counterpart is judged against it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from caudal.diagnostics.verdict import LEVEL, Verdict
from caudal.errors import EstimationError, UnsuitableDataError
from caudal.forecasting.replication.evidence import Evidence, PresetFit
from caudal.forecasting.replication.panels import Panel
from caudal.models.context import Job

Status = Literal["reproduced", "differs", "impossible"]

AGREEMENT = 0.05
"""A number within this share of the paper's agrees with it."""
NOT_PRINTED = "not printed"
UNJUDGED = math.inf
"""The tolerance of a row that only informs."""


class Row(NamedTuple):
    """One quantity, as the paper prints it and as Caudal finds it.

    `tolerance` is how far a number may be from the paper's, in place of AGREEMENT.
    Rows with a `column` are the cells of a grid.
    """

    quantity: str
    paper: float | str
    ours: float | str
    tolerance: float | None = None
    column: str = ""

    @property
    def agrees(self) -> bool | None:
        """None if there is nothing to judge."""
        if self.paper == NOT_PRINTED or self.tolerance == UNJUDGED:
            return None
        if isinstance(self.paper, str) or isinstance(self.ours, str):
            return self.paper == self.ours
        allowed = AGREEMENT * abs(self.paper) if self.tolerance is None else self.tolerance
        return bool(abs(self.ours - self.paper) <= allowed)

    @property
    def label(self) -> str:
        """The quantity, with its column if it has one."""
        return f"{self.quantity}: {self.column}" if self.column else self.quantity

    @property
    def texts(self) -> tuple[str, str]:
        """The paper's value as printed, and Caudal's to five significant digits."""
        paper = self.paper if isinstance(self.paper, str) else f"{self.paper:.10g}"
        if isinstance(self.ours, str):
            return paper, self.ours
        return paper, "not in this fit" if math.isnan(self.ours) else f"{self.ours:z.5g}"


Content = Sequence[Row | Panel]


@dataclass(frozen=True)
class Exhibit:
    """A table, a figure, or a result in a paper's text.

    job       the preset that it rests on
    build     Caudal's counterpart. None if there are no data behind it
    cause     why it differs: given for a table if a row disagrees, and for a figure always
    missing   the data without which it cannot be reproduced. `build` then shows stand-in data
    headline  `caudal fit --preset paper` prints it too
    """

    label: str
    title: str
    job: Job | None = None
    build: Callable[[Evidence], Content] | None = None
    cause: str = ""
    missing: str = ""
    headline: bool = False

    def replicate(self, evidence: Evidence) -> "Replica":
        """Build the counterpart, and judge it."""
        try:
            content = self.build(evidence) if self.build else ()
        except (UnsuitableDataError, EstimationError) as error:
            reasons = [self.missing, f"{str(error).rstrip('.')}."]
            return Replica(self, "impossible", " ".join(filter(None, reasons)))
        rows = [each for each in content if isinstance(each, Row)]
        panels = [each for each in content if isinstance(each, Panel)]
        if self.missing:
            return Replica(self, "impossible", self.missing, rows, panels)
        other_data = evidence.departure(self.job) if self.job else ""
        disagrees = any(row.agrees is False for row in rows)
        if other_data or disagrees or (self.cause and not rows):
            cause = other_data or self.cause or "The stored data are not the paper's."
            return Replica(self, "differs", cause, rows, panels)
        return Replica(self, "reproduced", "", rows, panels)


@dataclass(frozen=True)
class Replica:
    """An exhibit worked out on the stored data. `reason` explains any other status than success."""

    exhibit: Exhibit
    status: Status
    reason: str
    rows: Sequence[Row] = ()
    panels: Sequence[Panel] = ()

    @property
    def tally(self) -> str:
        """How many of its quantities agree, where the paper's data are at hand."""
        judged = [row.agrees for row in self.rows if row.agrees is not None]
        return f"{sum(judged)} of {len(judged)}" if judged and self.status != "impossible" else ""


@dataclass(frozen=True)
class Study:
    """A paper, with its exhibits in the order in which it shows them."""

    authors: str
    subject: str
    exhibits: Sequence[Exhibit]


def diagram(label: str, title: str) -> Exhibit:
    """An exhibit that explains a method."""
    return Exhibit(label, title, missing="It is a diagram, with no data behind it.")


def estimate_row(quantity: str, paper: float, std_error: float, ours: float) -> Row:
    """An estimate, which also agrees if it is within the paper's own standard error."""
    return Row(quantity, paper, ours, max(std_error, AGREEMENT * abs(paper)))


def estimate_rows(
    fit: PresetFit, printed: Mapping[str, tuple[float, float]], prefix: str = ""
) -> list[Row]:
    """The fit's parameters against the paper's estimates and standard errors, by name."""
    return [
        estimate_row(prefix + name, paper, error, fit.parameter(name))
        for name, (paper, error) in printed.items()
    ]


def verdict_rows(name: str, statistic: float, p_value: float, found: Verdict) -> list[Row]:
    """A test's statistic and verdict, against the paper's statistic and p-value."""
    return [
        Row(name, statistic, found.statistic),
        Row(f"{name}, rejects at 5%", yes_no(p_value < LEVEL), yes_no(found.p_value < LEVEL)),
    ]


def yes_no(answer: bool) -> str:
    """An answer in words, for a Row."""
    return "yes" if answer else "no"
