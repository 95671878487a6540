"""Runs a suite in Great Expectations: in memory, with no telemetry and no progress bars."""

import threading
from collections.abc import Sequence

import great_expectations as gx
import pandas as pd
from great_expectations.data_context.types.base import (
    DataContextConfig,
    InMemoryStoreBackendDefaults,
    ProgressBarsConfig,
)

from expectations.suites import Check

# Great Expectations keeps its context in a global, and threads that share one get wrong counts.
_one_at_a_time = threading.Lock()


class CheckCrashedError(Exception):
    """An expectation could not be evaluated, which says nothing about the data."""


def run_suite(name: str, checks: Sequence[Check], frame: pd.DataFrame) -> dict[str, list[int]]:
    """The index labels of the rows that fail each check."""
    failures: dict[str, list[int]] = {check.name: [] for check in checks}
    # An expectation passes over missing values, and costs as much for none as for thousands.
    idle = frame.columns[frame.isna().all()]
    checks = [check for check in checks if check.expectation.column not in idle]
    for check in checks:
        check.expectation.meta = {"name": check.name}
    with _one_at_a_time:
        context = gx.get_context(mode="ephemeral", project_config=_configuration())
        asset = context.data_sources.add_pandas("caudal").add_dataframe_asset("rows")
        batch = asset.add_batch_definition_whole_dataframe("all").get_batch({"dataframe": frame})
        suite = gx.ExpectationSuite(name, expectations=[check.expectation for check in checks])
        outcome = batch.validate(
            suite, result_format={"result_format": "COMPLETE", "partial_unexpected_count": 0}
        )
    results = {result.expectation_config.meta["name"]: result for result in outcome.results}
    for check in checks:
        result = results.get(check.name)
        labels = result.result.get("unexpected_index_list", []) if result else []
        if result is None or not (result.success or labels):
            raise CheckCrashedError(f"The check {check.name} could not be run")
        failures[check.name] = labels
    return failures


def _configuration() -> DataContextConfig:
    return DataContextConfig(
        store_backend_defaults=InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=ProgressBarsConfig(globally=False),
    )
