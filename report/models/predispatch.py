"""The section of `predispatch`."""

from caudal.language import Language
from report.charts import BLUE, INK, chart, line
from report.fits import StoredFit
from report.models.common import Content

_DAYS_SHOWN = 90


def content(fit: StoredFit, t: Language) -> Content:
    """Recent prices beside what their pre-dispatch had said."""
    about = t("The days up to tomorrow, from the operator's plan for them.")
    price, estimate = (fit.component(name).tail(_DAYS_SHOWN) for name in ("price", "estimate"))
    traces = [line(price, t("Price"), INK), line(estimate, t("Corrected pre-dispatch"), BLUE)]
    return Content([about], [chart(t("Price and pre-dispatch"), traces, fit.tables.unit())])
