"""Value one month on a user's own terms: a strike, a contract and a position."""

import math
from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from caudal.errors import UsageError
from caudal.valuation.contracts import CONTRACTS
from caudal.valuation.months import DeliveryMonths
from caudal.valuation.pricing import Pricer, Terms, in_money
from caudal.valuation.scarcity import scarcity_rows
from caudal.valuation.scenarios import MOST_MONTHS

# Far beyond any price or volume, and far short of overflow.
_LARGEST = 1e15


@dataclass(frozen=True)
class Position:
    """A holding of one month's future. `quantity` counts contracts, and is negative if sold.

    The month defaults to the one after the origin's, and the strike to its forward price, and the
    entry price to the price at which it is marked.
    """

    month: date | None = None
    contract: str = "base"
    strike: float | None = None
    quantity: float = 1.0
    entry_price: float | None = None

    def __post_init__(self) -> None:
        if self.contract not in CONTRACTS:
            choices = ", ".join(CONTRACTS)
            raise UsageError(f"Unknown contract {self.contract}. Choose from: {choices}")
        numbers = {"strike": self.strike, "position": self.quantity}
        for name, number in (numbers | {"entry price": self.entry_price}).items():
            if number is not None and not abs(number) < _LARGEST:
                raise UsageError(f"The {name} must be a number below {_LARGEST:g} in size")
        if self.quantity == 0:
            raise UsageError("The position cannot be 0: it is positive if bought, negative if sold")

    def delivery(self, origin: date) -> pd.Timestamp:
        """The first day of the delivery month, which must be within reach of the origin."""
        present = pd.Period(origin, "M")
        month = pd.Period(self.month, "M") if self.month else present + 1
        if month > present + MOST_MONTHS:
            reach = f"no later than {present + MOST_MONTHS}"
            raise UsageError(f"With prices to {origin}, the month must be {reach}")
        return month.to_timestamp()


@dataclass(frozen=True)
class Valuation:
    """A position's figures, as rows of `valuations`. `position` is in money, the rest per unit."""

    prices: pd.DataFrame
    position: pd.DataFrame
    scarcity: pd.DataFrame | None


def value_position(
    position: Position, month: DeliveryMonths, terms: Terms, close: float | None = None
) -> Valuation:
    """Value a position on its month's outcomes. Mark it to `close`, or else to the model."""
    contract = month.contracts.get(position.contract)
    if contract is None:
        listed = ", ".join(month.contracts)
        raise UsageError(f"{month.series_id} has no contract {position.contract}. It has: {listed}")
    pricer = Pricer(month, contract.block, terms)
    prices = pricer.prices(position.strike)
    if position.entry_price is None:
        position = replace(position, entry_price=close)
    per_unit = _held(prices, pricer.risks(position.entry_price), position, close)
    return Valuation(
        prices,
        in_money(per_unit, position.contract, abs(position.quantity) * contract.size),
        pd.concat(scarcity_rows(month)) if month.scarcity else None,
    )


def _held(
    prices: pd.DataFrame, risks: pd.DataFrame, position: Position, close: float | None
) -> pd.DataFrame:
    """Per unit held: the expected gain, the marked one, that side's risk, and the premiums."""
    sign = math.copysign(1, position.quantity)
    entry = risks["strike"].iloc[0]
    mean = prices[prices["measure"] == "mean"]
    gain = mean.assign(measure="expected_gain", strike=entry, value=sign * (mean["value"] - entry))
    forward = prices[prices["measure"] == "forward"]
    mark = forward.assign(measure="mark_to_model")
    if close is not None:
        mark = forward.assign(measure="mark_to_market", value=close, std_error=0.0)
    mark = mark.assign(strike=entry, value=sign * (mark["value"] - entry))
    if position.entry_price is None:
        # The entry is then a mean of the same paths, and most of its error cancels.
        gain["std_error"] = abs(forward["std_error"].item() - mean["std_error"].item())
        mark["std_error"] = 0.0
    premiums = prices[prices["measure"].isin(("call", "put"))]
    premiums = premiums.assign(measure=premiums["measure"] + "_premium")
    side = risks[risks["measure"].str.endswith("long" if sign > 0 else "short")]
    return pd.concat([gain, mark, side, premiums], ignore_index=True)
