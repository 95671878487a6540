"""`caudal backtest`."""

from datetime import date
from typing import Annotated

import typer

from caudal.home import Home
from cli.options import day_option, require_order
from cli.orchestration import fail_if_any, run_flow
from cli.output import SIMULATED, print_query, say, warn

_SPANS = """
SELECT
    min(first_origin) AS first, max(last_origin) AS last,
    CASE WHEN rank IS NULL THEN 'no: too few shared origins' ELSE 'yes' END AS ranked,
    string_agg(DISTINCT model, ', ' ORDER BY model) AS models
FROM leaderboard WHERE series_id = ?
GROUP BY ranked, CASE WHEN rank IS NULL THEN model END ORDER BY ranked DESC, models
"""


def backtest(
    series: Annotated[str, typer.Option(help="The series to forecast.")] = "co.price",
    start: Annotated[
        date | None, day_option("The first origin. Default: 1 January, three years before the end.")
    ] = None,
    end: Annotated[
        date | None, day_option("The last origin. Default: the last day stored.")
    ] = None,
    models: Annotated[
        str | None, typer.Option(metavar="A,B", help="Default: all. naive is always rolled.")
    ] = None,
    horizon: Annotated[int, typer.Option(min=1, max=90, help="Days to forecast.")] = 30,
    refit_days: Annotated[
        int | None, typer.Option(min=1, help="Days between refits. Default: each model's own.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="URL", help="A Dask scheduler.")] = None,
) -> None:
    """Forecast from every past origin in a span, and score the models. Run it again to resume."""
    from caudal.models.registry import find_model
    from warehouse import summaries
    from warehouse.months import MONTH_SCORES
    from warehouse.reading import require_series
    from warehouse.snapshot import is_simulated, open_snapshot

    require_order(start, end)
    names = [name.strip() for name in models.split(",") if name.strip()] if models else None
    for name in names or ():
        find_model(name)
    home = Home.current()
    with open_snapshot(home, verify=True) as connection:
        require_series(connection, series)
    span = {"start": start, "end": end, "horizon": horizon, "refit_days": refit_days}
    problems = run_flow(home, "backtest", series=series, models=names, scheduler=scheduler, **span)
    with open_snapshot(home) as connection:
        if is_simulated(connection):
            warn(SIMULATED)
        days = print_query(connection, f"{series}, out of sample", summaries.LEADERBOARD, series)
        print_query(connection, "The origins that these scores rest on", _SPANS, series)
        months = print_query(connection, "Monthly means, from month ends", MONTH_SCORES, series)
        if not (days or months):
            say("No forecast has an outcome to be scored against yet.")
    fail_if_any(problems)
