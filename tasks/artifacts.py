"""Prefect tasks that show a run's results in the Prefect UI."""

import re
from base64 import b64encode

from prefect import get_run_logger, task
from prefect.artifacts import create_markdown_artifact, create_table_artifact
from prefect.cache_policies import NO_CACHE

from caudal.markets import Market
from report.picture import forecast_svg
from tasks.reporting import report_path, workbook_path, write_report
from warehouse import summaries
from warehouse.snapshot import is_simulated
from warehouse.writer import Writer


def publish_table(writer: Writer, key: str, about: str, query: str, parameter: object) -> None:
    """Show a query's rows as a table artifact, if there are any."""
    rows = writer.execute(query, parameter).df()
    for name in rows.select_dtypes("datetime"):
        rows[name] = rows[name].dt.strftime("%Y-%m-%d")
    if len(rows):
        label = " Simulated data." if is_simulated(writer.connection) else ""
        create_table_artifact(
            rows.round(3).to_dict("records"), key=artifact_key(key), description=about + label
        )


def artifact_key(name: str) -> str:
    """A name in the letters that Prefect allows in a key."""
    return re.sub("[^a-z0-9]+", "-", name.lower())


@task(name="artifacts", task_run_name="show the load and the validation", cache_policy=NO_CACHE)
def publish_load_artifacts(writer: Writer) -> None:
    """Show what the run loaded, and the checks that it passed."""
    publish_table(writer, "load", "Rows loaded, by series.", summaries.LOADS, writer.run_id)
    publish_table(
        writer, "validation", "Expectations checked.", summaries.VALIDATIONS, writer.run_id
    )


@task(name="artifacts", task_run_name="show the fits and the forecast", cache_policy=NO_CACHE)
def publish_artifacts(writer: Writer, market: Market) -> None:
    """Show the run's fits, and a picture of its forecast."""
    publish_table(
        writer, f"fits-{market.code}", "Each model's selected fit.", summaries.FITS, writer.run_id
    )
    if picture := forecast_svg(writer.connection, market):
        # Within Markdown, since an image artifact prints its whole address under the picture.
        address = f"data:image/svg+xml;base64,{b64encode(picture.encode()).decode()}"
        create_markdown_artifact(
            f"![Forecast of {market.price}]({address})",
            key=artifact_key(f"forecast-{market.code}"),
            description=f"The forecast of {market.price}.",
        )


@task(name="report", task_run_name="write the report", cache_policy=NO_CACHE)
def publish_report(writer: Writer, market: Market) -> None:
    """Write the report and the workbook, once the warehouse says how the run ended."""
    home, language = writer.home, writer.settings.language
    for path in (report_path(home, market, language), workbook_path(home, market, language)):
        try:
            write_report(home, market, language, path)
        except Exception as error:  # A fault in one file must not cost the other, or the run.
            writer.problems.append(f"{path.name} was not written: {error}")
        else:
            get_run_logger().info("Wrote %s", path)


@task(name="artifacts", task_run_name="show the leaderboard", cache_policy=NO_CACHE)
def publish_leaderboard(writer: Writer, series_id: str) -> None:
    """Show a backtest's scores."""
    about = f"Out-of-sample scores for {series_id}."
    publish_table(writer, f"leaderboard-{series_id}", about, summaries.LEADERBOARD, series_id)
