"""The Great Expectations suite of each kind of series, and what a failure of each check means."""

from dataclasses import dataclass
from typing import Any, Literal

import great_expectations.expectations as gxe

from caudal.catalog import SeriesSpec
from caudal.sources.batch import version_rank
from caudal.sources.reserved import reserved_spec
from expectations.limits import ANY_SERIES, LARGEST_IMPLAUSIBLE_SHARE, PARTIAL_DAY_SHARE, Limits

Effect = Literal["reject_row", "refuse_batch", "report"]

_MOST_DAYS_AHEAD = 366
_VERSIONS = ["TXR", "TXF", *filter(version_rank, (f"TX{number}" for number in range(100)))]


@dataclass(frozen=True)
class Check:
    """An expectation on one of the measures. `reason` is what the user reads when it fails."""

    name: str
    effect: Effect
    reason: str
    expectation: Any


def checks_for(spec: SeriesSpec, limits: Limits) -> list[Check]:
    """The checks of a series' suite, in order. A row is rejected for the first that it fails."""
    return [*_shape(spec), *_values(spec, limits), *_whole_batch(spec, limits), *_coverage(spec)]


def _shape(spec: SeriesSpec) -> list[Check]:
    first_only = spec.series_id == "co.price_tx1"
    step = "an hour or an even part of one" if spec.step == "intraday" else f"a {spec.step}"
    checks = [
        Check("row_is_readable", "reject_row", "unreadable", _true("readable")),
        Check("time_is_present", "reject_row", "no readable date", _true("dated")),
        Check("value_is_present", "reject_row", "blank value", _true("filled")),
        Check(
            "interval_fits_step",
            "reject_row",
            f"the interval is not {step} in {spec.timezone}",
            _true("on_grid"),
        ),
        Check(
            "version_is_known",
            "reject_row",
            "not the first settlement version" if first_only else "unknown settlement version",
            gxe.ExpectColumnValuesToBeInSet(
                column="version", value_set=["TX1"] if first_only else _VERSIONS
            ),
        ),
    ]
    if reserved_spec(spec.series_id):
        ahead = _between("days_ahead", None, _MOST_DAYS_AHEAD)
        checks.append(Check("time_is_plausible", "reject_row", "dated over a year ahead", ahead))
    return checks


def _values(spec: SeriesSpec, limits: Limits) -> list[Check]:
    partial = Check(
        "day_is_not_partial",
        "reject_row",
        f"partial day: under {PARTIAL_DAY_SHARE:.0%} of the median of the four weeks before",
        _between("share_of_normal", PARTIAL_DAY_SHARE, None),
    )
    return [
        *([partial] if limits.has_partial_days else []),
        Check(
            "value_in_range",
            "reject_row",
            _out_of_range(spec, limits),
            _between("value", limits.lowest, limits.highest),
        ),
        Check(
            "interval_is_unique",
            "reject_row",
            "duplicate: another row gives a different value for the same time",
            gxe.ExpectColumnValuesToBeUnique(column="slot"),
        ),
    ]


def _whole_batch(spec: SeriesSpec, limits: Limits) -> list[Check]:
    checks = [
        Check(
            "some_row_is_readable",
            "refuse_batch",
            "No row could be read",
            gxe.ExpectColumnValuesToBeBetween(column="unread_share", max_value=1, strict_max=True),
        ),
        Check(
            "most_rows_are_plausible",
            "refuse_batch",
            f"Most values are {_out_of_range(spec, limits)}, or off the series' step."
            " The unit, the variable or the time zone is probably wrong",
            _between("implausible_share", None, LARGEST_IMPLAUSIBLE_SHARE),
        ),
    ]
    if limits.lowest_median is not None:
        reason = f"The median is under {limits.lowest_median:g} {spec.unit}: check the unit"
        median = _between("median", limits.lowest_median, None)
        checks.append(Check("median_fits_unit", "refuse_batch", reason, median))
    return checks


def _coverage(spec: SeriesSpec) -> list[Check]:
    checks = [Check("no_gaps", "report", "Gaps, ending before", _between("periods_skipped", 0, 0))]
    if spec.step == "intraday":
        complete = _between("minutes_missing", None, 0)
        checks.append(Check("days_are_complete", "report", "Incomplete days", complete))
    return checks


def _out_of_range(spec: SeriesSpec, limits: Limits) -> str:
    if limits == ANY_SERIES:
        return "not finite"
    return f"outside the range {limits.lowest:,g} to {limits.highest:,g} {spec.unit}"


def _true(column: str) -> Any:
    return gxe.ExpectColumnValuesToBeInSet(column=column, value_set=[True])


def _between(column: str, lowest: float | None, highest: float | None) -> Any:
    return gxe.ExpectColumnValuesToBeBetween(column=column, min_value=lowest, max_value=highest)
