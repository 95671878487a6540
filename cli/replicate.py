"""`caudal replicate`."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from caudal.errors import CaudalError
from caudal.home import Home
from cli.output import SIMULATED, say, show_progress, warn

if TYPE_CHECKING:
    from caudal.forecasting.replication.exhibits import Replica, Study
    from caudal.models.results import Outcome


def replicate(
    output: Annotated[
        Path | None,
        typer.Option(
            dir_okay=False, help="The HTML page. Default: reports/replication.html in the home."
        ),
    ] = None,
) -> None:
    """Set the five papers' tables beside Caudal's, and redraw their figures in an HTML page."""
    from caudal.forecasting import replication
    from report.replication import render_replication
    from tasks.replication import gather_evidence
    from warehouse.drafts import replacing

    home = Home.current()
    show_progress()
    evidence = gather_evidence(home)
    if evidence.simulated:
        warn(SIMULATED)
    results = replication.replicate(evidence)
    for job in replication.JOBS:
        outcome = evidence.outcomes.get(job)
        say(f"## `{job.model}` on `{outcome.series_id if outcome else job.series_id}`\n")
        say(_sample(outcome) if outcome else f"Not fitted: the warehouse has no {job.series_id}.\n")
        _print_tables(
            each for _, replicas in results for each in replicas if each.exhibit.job == job
        )
    say("## Without a fit\n")
    _print_tables(each for _, replicas in results for each in replicas if not each.exhibit.job)
    for study, replicas in results:
        _print_list(study, replicas)

    path = output or home.reports / "replication.html"
    with replacing(path) as draft:
        draft.write_text(render_replication(results, evidence), encoding="utf-8")
    say(f"The figures are in {path}")
    outcomes = evidence.outcomes.values()
    if failed := [each.model for each in outcomes if each.estimate.selected.status == "failed"]:
        raise CaudalError(f"These presets failed: {', '.join(failed)}")


def _sample(outcome: "Outcome") -> str:
    fit = outcome.estimate.selected
    if not fit.usable:
        return f"Not fitted: {fit.message}.\n"
    return f"In sample: {fit.n_obs} observations, {fit.sample_start} to {fit.sample_end}.\n"


def _print_tables(replicas: Iterable["Replica"]) -> None:
    for replica in (each for each in replicas if each.rows):
        say(f"### {replica.exhibit.label}. {replica.exhibit.title}\n")
        _print_markdown(
            ["Quantity", "Paper", "Caudal"], [(r.label, *r.texts) for r in replica.rows]
        )


def _print_list(study: "Study", replicas: Sequence["Replica"]) -> None:
    say(f"## Every table and figure of {study.authors}\n")
    rows = [(r.exhibit.label, r.exhibit.title, r.status, r.tally, r.reason) for r in replicas]
    _print_markdown(["Exhibit", "What it shows", "Status", "Agree", "Why"], rows)


def _print_markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    say(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        say(f"| {' | '.join(row)} |")
    say()
