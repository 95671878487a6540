"""The settings of `volatility-transfer`."""

from typing import Annotated, Literal

from pydantic import Field

from caudal.markets import Market
from caudal.models.protocol import Options

_Order = Annotated[int, Field(ge=0, le=7)]


class TransferOptions(Options):
    """The input, and how the transfer from it is identified."""

    input: str = Field("inflow", min_length=1)
    """A series' id, or a role in the output's market."""
    mode: Literal["volatility", "levels"] = "volatility"
    """Relate the two log variances, or the two series as they are stored."""
    max_lag: int = Field(14, ge=0, le=60)
    """The longest delay that is looked for, in days."""
    shape: Literal["auto", "rational", "koyck", "gamma", "exponential", "free"] = "auto"
    """Anything but `auto` is selected even if the transfer is not significant."""
    noise: tuple[_Order, _Order] | None = None
    """The noise's AR and MA orders. BIC chooses them unless they are given."""
    level: float = Field(0.05, ge=0.001, le=0.5)
    """The accepted chance of claiming a transfer, at any lag, between unrelated series."""
    rolling_days: int = Field(730, ge=180)
    questions: bool = True
    """Also answer the paper's three open questions. Volatility mode only."""
    seed: int = Field(0, ge=0)

    def input_id(self, market: Market) -> str:
        """The input's series id."""
        return market.roles.get(self.input, self.input)
