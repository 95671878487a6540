"""Every table and figure of the five papers, worked out again from the stored data."""

from caudal.forecasting.replication.studies import (
    JOBS,
    SERIES,
    STUDIES,
    beside_paper,
    paper_jobs,
    replicate,
)

__all__ = ["JOBS", "SERIES", "STUDIES", "beside_paper", "paper_jobs", "replicate"]
