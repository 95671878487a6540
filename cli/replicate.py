"""`caudal replicate`."""

from caudal.errors import CaudalError
from caudal.home import Home
from cli.output import SIMULATED, say, show_progress, warn


def replicate() -> None:
    """Fit every paper's preset on the stored data, and print its figures beside Caudal's."""
    from caudal.forecasting.replication import beside_paper, paper_jobs
    from caudal.markets import load_markets
    from caudal.settings import load_settings
    from tasks.fitting import fit_by_hand
    from warehouse.reading import read_specs
    from warehouse.snapshot import is_simulated, open_snapshot

    home = Home.current()
    show_progress()
    with open_snapshot(home) as connection:
        stored = read_specs(connection)
        if is_simulated(connection):
            warn(SIMULATED)
    failed = []
    for job in paper_jobs(load_markets(load_settings(home)).values(), stored):
        say(f"## `{job.model}` on `{job.series_id}`\n")
        if job.series_id not in stored:
            say(f"Not fitted: the warehouse has no {job.series_id}.\n")
            continue
        outcome, _ = fit_by_hand(home, *job, {}, preset="paper")
        fit = outcome.estimate.selected
        if not fit.usable:
            say(f"Not fitted: {fit.message}.\n")
            failed += [job.model] if fit.status == "failed" else []
            continue
        say(f"In sample: {fit.n_obs} observations, {fit.sample_start} to {fit.sample_end}.\n")
        say("| Quantity | Paper | Caudal |\n|---|---|---|")
        for quantity, paper, ours in beside_paper(outcome):
            say(f"| {quantity} | {paper} | {ours if isinstance(ours, str) else f'{ours:.5g}'} |")
        say()
    if failed:
        raise CaudalError(f"These presets failed: {', '.join(failed)}")
