"""Fit every paper's preset on the warehouse's data."""

from caudal.forecasting.replication import SERIES, paper_jobs
from caudal.forecasting.replication.evidence import Evidence
from caudal.home import Home
from tasks.fitting import fit_by_hand
from warehouse.reading import read_dataset, read_specs
from warehouse.snapshot import is_simulated, open_snapshot

_CREDITS = """
    SELECT DISTINCT credit FROM series
    WHERE credit <> '' AND list_contains(?::VARCHAR[], series_id) ORDER BY 1
"""


def gather_evidence(home: Home) -> Evidence:
    """Run and store each preset whose series is at hand, and read what the exhibits need."""
    with open_snapshot(home) as connection:
        stored, simulated = read_specs(connection), is_simulated(connection)
        jobs = paper_jobs(stored)
        dataset = read_dataset(connection, {*SERIES, *jobs.values()})
        credits = connection.execute(_CREDITS, [list(dataset)]).fetchall()
    outcomes = {
        job: fit_by_hand(home, job.model, series_id, {}, preset="paper")[0]
        for job, series_id in jobs.items()
        if series_id in stored
    }
    return Evidence(outcomes, dataset, simulated, [credit for (credit,) in credits])
