"""The contracts that can be valued: each is a block of the day's hours, over a calendar month."""

from dataclasses import dataclass

DERIVEX_SERIES = ("co.price", "co.price_tx1")
"""The prices on which the futures of Derivex, the Colombian exchange, settle."""

BLOCKS = {
    "base": slice(0, 24),
    "morning": slice(0, 7),
    "daytime": slice(7, 17),
    "evening": slice(17, 24),
}
"""The local hours of each block. An hour is named by its start."""


@dataclass(frozen=True)
class Contract:
    """A future on a block's mean price over a month.

    `size` is its energy for the whole month, in the unit in which the price is quoted.
    """

    block: str
    size: float = 1.0

    @property
    def hours(self) -> slice:
        """The block's local hours, to index the last axis of hourly prices."""
        return BLOCKS[self.block]


CONTRACTS = {name: Contract(name) for name in BLOCKS} | {
    "ELM": Contract("base", 360_000),
    "ELS": Contract("base", 10_000),
    # Unconfirmed: every other contract but ELS is 15,000 kWh for each hour of its block.
    "MTB": Contract("morning", 105_000),
    "DTB": Contract("daytime", 150_000),
    "NTB": Contract("evening", 105_000),
}


def listed_contracts(series_id: str, *, hourly: bool) -> dict[str, Contract]:
    """The contracts on a series. Without `hourly` prices, only those on the whole day."""
    names = CONTRACTS if series_id in DERIVEX_SERIES else ["base"]
    return {name: CONTRACTS[name] for name in names if hourly or CONTRACTS[name].block == "base"}
