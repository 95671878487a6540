"""Value one month on a user's own terms: a strike, a contract and a position."""

import math
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from caudal.errors import UsageError
from caudal.models.context import Context
from caudal.models.jump_diffusion.model import MODEL
from caudal.models.jump_diffusion.months import simulate_months
from caudal.models.jump_diffusion.options import MOST_MONTHS, JumpOptions
from caudal.models.jump_diffusion.paths import Outlook
from caudal.models.jump_diffusion.valuation import (
    CONTRACTS,
    Valuer,
    contracts_of,
    position_rows,
    scarcity_rows,
)

# Far beyond any price or volume, and far short of overflow.
_LARGEST = 1e15


@dataclass(frozen=True)
class Deal:
    """`position` counts contracts, and is negative if they were sold.

    The month defaults to the one after the origin's, and both prices to its forward price.
    """

    month: date | None = None
    contract: str = "base"
    strike: float | None = None
    position: float = 1.0
    entry_price: float | None = None

    def __post_init__(self) -> None:
        if self.contract not in CONTRACTS:
            choices = ", ".join(CONTRACTS)
            raise UsageError(f"Unknown contract {self.contract}. Choose from: {choices}")
        numbers = {"strike": self.strike, "position": self.position}
        for name, number in (numbers | {"entry price": self.entry_price}).items():
            if number is not None and not abs(number) < _LARGEST:
                raise UsageError(f"The {name} must be a number below {_LARGEST:g} in size")
        if self.position == 0:
            raise UsageError("The position cannot be 0: it is positive if bought, negative if sold")


@dataclass(frozen=True)
class Valuation:
    """The frames have the columns of `valuations`. `position` is in money, the rest per unit."""

    month: date
    fit_message: str
    prices: pd.DataFrame
    position: pd.DataFrame
    scarcity: pd.DataFrame | None


def value_deal(deal: Deal, context: Context, options: JumpOptions) -> Valuation:
    """Calibrates afresh. With the daily run's options, the paths are those of the daily run."""
    if options.method == "paper":
        raise UsageError("The paper's equations cannot be run forward; use the method `forward`")
    estimate = MODEL.fit(replace(context, detail=False), options)
    ahead = _months_ahead(deal.month, context.origin)
    options = options.model_copy(update={"months": max(ahead, options.months)})
    months = simulate_months(Outlook.at(estimate.state, context, options), context, options)
    if deal.contract not in (available := contracts_of(months)):
        raise UsageError(
            f"{context.series_id} has no contract {deal.contract}. It has: {', '.join(available)}"
        )

    def of_month(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["month"] == months.months[ahead]]

    valuer = Valuer(months, CONTRACTS[deal.contract].block, options)
    prices = of_month(valuer.prices(deal.strike))
    risks = of_month(valuer.risks(deal.entry_price))
    per_unit = _held(prices, risks, deal)
    return Valuation(
        months.months[ahead].date(),
        estimate.selected.message,
        prices,
        position_rows(per_unit, deal.contract, abs(deal.position)),
        of_month(scarcity_rows(months)) if months.scarcity else None,
    )


def _months_ahead(month: date | None, origin: date) -> int:
    if month is None:
        return 1
    ahead = 12 * (month.year - origin.year) + month.month - origin.month
    if not 0 <= ahead <= MOST_MONTHS:
        first = pd.Period(origin, "M")
        raise UsageError(
            f"With prices to {origin}, the month must be from {first} to {first + MOST_MONTHS}"
        )
    return ahead


def _held(prices: pd.DataFrame, risks: pd.DataFrame, deal: Deal) -> pd.DataFrame:
    """Per unit held: the expected gain, the options' premiums, and that side's risk."""
    sign = math.copysign(1, deal.position)
    entry = risks["strike"].iloc[0]
    mean = prices[prices["measure"] == "mean"]
    gain = mean.assign(measure="expected_gain", strike=entry, value=sign * (mean["value"] - entry))
    if deal.entry_price is None:
        # The entry is then a mean of the same paths, and most of its error cancels.
        forward = prices[prices["measure"] == "forward"]
        gain["std_error"] = abs(forward["std_error"].item() - mean["std_error"].item())
    premiums = prices[prices["measure"].isin(("call", "put"))]
    premiums = premiums.assign(measure=premiums["measure"] + "_premium")
    side = risks[risks["measure"].str.endswith("long" if sign > 0 else "short")]
    return pd.concat([gain, side, premiums], ignore_index=True)
