"""What several parts of the report read from the warehouse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.markets import Market
from caudal.models.registry import BASELINE, HEADLINE, MODULES


@dataclass
class Tables:
    """The warehouse as one market sees it."""

    connection: DuckDBPyConnection
    market: Market

    def frame(self, query: str, *parameters: Any) -> pd.DataFrame:
        return self.connection.execute(query, parameters).df()

    @cached_property
    def series(self) -> pd.DataFrame:
        """The market's stored series, by id."""
        used = {feed.series for feed in self.market.feeds} | set(self.market.roles.values())
        query = "FROM series WHERE list_contains(?, series_id) ORDER BY series_id"
        return self.frame(query, sorted(used)).set_index("series_id")

    @property
    def simulated(self) -> bool:
        return bool(self.series["simulated"].any())

    @property
    def unit(self) -> str:
        return self.series["unit"].get(self.market.price, "")

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """The newest daily price forecast: the headline model's, or else the next best known."""
        preference = [HEADLINE, *(name for name in MODULES if name != BASELINE), BASELINE]
        return self.frame(
            "FROM latest_forecasts WHERE series_id = ? AND hour IS NULL "
            "QUALIFY dense_rank() OVER (ORDER BY origin DESC, list_position(?, model), model) = 1 "
            "ORDER BY day",
            self.market.price,
            preference,
        )

    def daily(self, role: str, days: int) -> pd.Series:
        """The last `days` days of the series in a role. Missing days are blank."""
        rows = self.frame(
            "FROM daily WHERE series_id = $1 AND day > "
            "(SELECT max(start_local)::DATE - $2::INT FROM observations WHERE series_id = $1) "
            "ORDER BY day",
            self.market.roles.get(role),
            days,
        )
        return rows.set_index("day")["value"].asfreq("D")
