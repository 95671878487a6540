"""What a model's section says and shows."""

from collections.abc import Sequence
from dataclasses import dataclass

from report.blocks import Chart, Table


@dataclass(frozen=True)
class Story:
    """`in_sample` pictures are labelled as such. `others` say for themselves what they are."""

    lead: Sequence[str]
    in_sample: Sequence[Chart | None] = ()
    others: Sequence[Chart | Table | None] = ()
