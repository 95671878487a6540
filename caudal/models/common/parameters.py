"""Rows of the `parameters` table."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special


class Parameter(NamedTuple):
    """An estimate, with what is known of its precision."""

    estimate: float
    std_error: float = np.nan
    on_bound: bool = False
    fixed: bool = False


def parameter_rows(parameters: Mapping[str, Parameter | float]) -> pd.DataFrame:
    """One row per name. A bare number has no standard error.

    The p-value is the two-sided Wald test of zero.
    """
    full = [one if isinstance(one, Parameter) else Parameter(one) for one in parameters.values()]
    rows = pd.DataFrame(full, columns=Parameter._fields)
    rows = rows.astype({"estimate": float, "std_error": float, "on_bound": bool, "fixed": bool})
    ratios = rows["estimate"] / rows["std_error"].where(rows["std_error"] > 0)
    return rows.assign(name=list(parameters), p_value=2 * special.ndtr(-ratios.abs()))
