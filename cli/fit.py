"""`caudal fit`."""

import json
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from caudal.errors import CaudalError, UsageError
from caudal.home import Home
from cli.options import day_option, require_order
from cli.output import SIMULATED, print_query, print_table, say, show_progress, warn

if TYPE_CHECKING:
    from caudal.models.results import Outcome

_PARAMETERS = """
SELECT
    name, estimate, std_error, p_value,
    CASE WHEN fixed THEN 'fixed' WHEN on_bound THEN 'on a bound' END AS note
FROM parameters WHERE fit_id = ? ORDER BY rowid
"""
_DIAGNOSTICS = """
SELECT subject, test, statistic, p_value, passed FROM diagnostics WHERE fit_id = ? ORDER BY rowid
"""
_CANDIDATES = """
SELECT other.variant, other.status, other.log_likelihood, other.aic, other.bic
FROM fits AS chosen JOIN fits AS other USING (run_id, model, series_id)
WHERE chosen.fit_id = ? AND NOT other.selected ORDER BY other.aic NULLS LAST, other.fit_id LIMIT 25
"""
_EVENTS = {
    "Changes of variance": "SELECT day FROM change_points WHERE fit_id = ? ORDER BY day",
    "Forecast": """
        SELECT day, horizon, q05, median, q95, mean
        FROM (FROM forecasts UNION ALL FROM superseded_forecasts)
        WHERE fit_id = ? AND hour IS NULL
        QUALIFY row_number() OVER (ORDER BY horizon) IN (1, 3, 7, 14, count(*) OVER ())
        ORDER BY horizon
    """,
}


def fit(
    model: Annotated[str, typer.Argument(help="Such as sarfima-garch.")],
    series: Annotated[str | None, typer.Option(help="Default: the model's usual series.")] = None,
    start: Annotated[date | None, day_option("The sample's first day.")] = None,
    end: Annotated[date | None, day_option("The sample's last day, and the origin.")] = None,
    preset: Annotated[
        Literal["paper"] | None, typer.Option(help="The paper's specification and window.")
    ] = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A model option.")
    ] = None,
) -> None:
    """Fit one model, store it, and print a summary."""
    from caudal.forecasting.replication import beside_paper
    from tasks.fitting import fit_by_hand
    from warehouse.snapshot import is_simulated, open_snapshot

    require_order(start, end)
    show_progress()
    home = Home.current()
    options = dict(_parse_setting(text) for text in settings or ())
    outcome, fit_id = fit_by_hand(home, model, series, options, start=start, end=end, preset=preset)
    selected = outcome.estimate.selected
    if not selected.usable:
        raise CaudalError(f"{model} on {outcome.series_id}: {selected.status}: {selected.message}")
    with open_snapshot(home) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        _print_heading(outcome, fit_id)
        print_query(connection, "Parameters", _PARAMETERS, fit_id)
        print_query(
            connection, "Diagnostics (in sample, unless named otherwise)", _DIAGNOSTICS, fit_id
        )
        print_query(connection, "Other candidates, up to 25", _CANDIDATES, fit_id)
        for title, query in _EVENTS.items():
            print_query(connection, title, query, fit_id)
    if preset and (rows := beside_paper(outcome)):
        say("\nBeside the paper (in sample)")
        print_table(["quantity", "paper", "caudal"], rows)


def _parse_setting(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key:
        raise UsageError(f"--set takes KEY=VALUE, not {text}")
    try:
        return key.replace("-", "_"), json.loads(value)
    except ValueError:
        return key.replace("-", "_"), value


def _print_heading(outcome: "Outcome", fit_id: int) -> None:
    fit = outcome.estimate.selected
    say(f"{outcome.model} on {outcome.series_id}: {fit.variant} (fit {fit_id}, {fit.status})")
    scale = f", on the {fit.transform} scale" if fit.transform else ""
    span = f"{fit.sample_start} to {fit.sample_end}"
    say(f"{fit.n_obs} observations, {span}{scale}, {fit.seconds:.2f} s")
    criteria = {"log-likelihood": fit.log_likelihood, "AIC": fit.aic, "BIC": fit.bic}
    known = [f"{name} {value:.2f}" for name, value in criteria.items() if value is not None]
    for line in filter(None, [", ".join(known), fit.message]):
        say(line)
