"""The section of `lear`."""

from caudal.language import Language
from report.fits import StoredFit
from report.models.common import Content, influence


def content(fit: StoredFit, t: Language) -> Content:
    """How far each group of regressors moves each hour's forecast."""
    about = t(
        "A lasso regression for each hour, on earlier prices and inputs known ahead, "
        "after Lago, Marcjasz, De Schutter and Weron."
    )
    groups = {"prices": t("Past days"), "calendar": t("Calendar")}
    return Content([about], [influence(fit, groups, t("Hour of the day"), t)])
