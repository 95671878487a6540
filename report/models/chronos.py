"""The section of `chronos`."""

from caudal.language import Language
from report.fits import StoredFit
from report.models.common import Content


def content(fit: StoredFit, t: Language) -> Content:
    """Words only: nothing is estimated, so there is no fit to draw."""
    about = t(
        "Chronos-2, a pretrained forecaster, shown the recent prices and the market's inputs. "
        "Its backtests may flatter it, since its training data may include those years."
    )
    return Content([about])
