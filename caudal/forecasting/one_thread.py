"""Run a model as every stored fit is run. A worker process imports this, and no more."""

from threadpoolctl import threadpool_limits

from caudal.forecasting.runner import PlannedJob, run_model
from caudal.models.context import Context
from caudal.models.results import Outcome


def run_on_one_thread(step: PlannedJob, context: Context) -> Outcome:
    """The matrices are small: threads only add delay, and make the last digits vary."""
    model = step.model  # Imported first, so that the limit reaches the libraries that it loads.
    with threadpool_limits(1):
        return run_model(model, context, step.options)
