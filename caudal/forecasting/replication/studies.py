"""The five papers, the presets that they need, and their replication."""

from collections.abc import Collection

from caudal.forecasting.replication import aguiar, arbelaez, diongue, galeano, ganczarek
from caudal.forecasting.replication.evidence import Evidence
from caudal.forecasting.replication.exhibits import Replica, Study
from caudal.models.context import Job
from caudal.models.registry import find_model
from caudal.models.results import Outcome

STUDIES = (galeano.STUDY, ganczarek.STUDY, diongue.STUDY, aguiar.STUDY, arbelaez.STUDY)

_EXHIBITS = [exhibit for study in STUDIES for exhibit in study.exhibits]
JOBS = list(dict.fromkeys(exhibit.job for exhibit in _EXHIBITS if exhibit.job))
SERIES = ("co.ipp", "enso.oni")
"""What the exhibits read beside the jobs' own series."""


def paper_jobs(stored: Collection[str]) -> dict[Job, str]:
    """Each job that a paper needs, and the series to run it on, given those that are stored."""
    jobs = {}
    for job in JOBS:
        preset = find_model(job.model).paper_preset(job.series_id)
        other = preset.other_series if preset and job.series_id not in stored else None
        jobs[job] = other if other and other in stored else job.series_id
    return jobs


def replicate(evidence: Evidence) -> list[tuple[Study, list[Replica]]]:
    """Every exhibit of every paper, worked out and judged."""
    return [(study, [each.replicate(evidence) for each in study.exhibits]) for study in STUDIES]


def beside_paper(outcome: Outcome) -> list[tuple[str, float | str, float | str]]:
    """The main quantities that the paper prints for this preset: name, its value and the fit's.

    Where a paper's own data are missing, any series may stand in for them.
    """
    return [
        (row.label, row.paper, row.ours if row.ours == row.ours else row.texts[1])
        for exhibit in _EXHIBITS
        if exhibit.headline and exhibit.job and exhibit.job.model == outcome.model
        if exhibit.missing or exhibit.job.series_id == outcome.series_id
        for row in exhibit.replicate(Evidence({exhibit.job: outcome})).rows
    ]
