"""What several parts of the report read from the warehouse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from caudal.markets import Market
from caudal.models.registry import BASELINE, HEADLINE, MODULES
from caudal.valuation.contracts import DERIVEX_SERIES


@dataclass
class Tables:
    """The warehouse as one market sees it."""

    connection: DuckDBPyConnection
    market: Market

    def frame(self, query: str, *parameters: Any) -> pd.DataFrame:
        return self.connection.execute(query, parameters).df()

    def row(self, query: str, *parameters: Any) -> pd.Series | None:
        rows = self.frame(query, *parameters)
        return rows.iloc[0] if len(rows) else None

    @cached_property
    def series(self) -> pd.DataFrame:
        """The market's stored series, by id."""
        used = {feed.series for feed in self.market.feeds} | set(self.market.roles.values())
        query = "FROM series WHERE list_contains(?, series_id) ORDER BY series_id"
        return self.frame(query, sorted(used)).set_index("series_id")

    @property
    def simulated(self) -> bool:
        return bool(self.series["simulated"].any())

    def unit(self, role: str = "price") -> str:
        return self.series["unit"].get(self.market.roles.get(role), "")

    @cached_property
    def run(self) -> pd.Series | None:
        """The daily run that reached furthest. A later replay of the past does not replace it."""
        return self.row(
            "FROM runs WHERE flow = 'daily' AND market = ? "
            "ORDER BY coalesce(as_of, started_at::DATE) DESC, run_id DESC LIMIT 1",
            self.market.code,
        )

    @cached_property
    def as_of(self) -> pd.Timestamp | None:
        """The day after which that run hid the data, as the report then does too."""
        if self.run is None or pd.isna(self.run["as_of"]):
            return None
        return max([self.run["as_of"], *self.forecast["origin"][:1]])

    @cached_property
    def today(self) -> pd.Timestamp:
        """The reader's day. For a run with --as-of, that is its forecast's issue day."""
        if self.as_of is None:
            return pd.Timestamp.now(self.market.timezone).tz_localize(None).normalize()
        return self.as_of if self.issue is None else self.issue["issue_day"]

    @cached_property
    def issue(self) -> pd.Series | None:
        """The row of `forecast_issues` for `forecast`."""
        fit_id = next(map(int, self.forecast["fit_id"]), None)
        return self.row("FROM forecast_issues WHERE fit_id = ?", fit_id)

    @cached_property
    def book_risk(self) -> pd.DataFrame:
        """The books' newest figures. Only the market of Derivex's futures has any."""
        query = "FROM latest_book_risk WHERE ? ORDER BY book, month"
        return self.frame(query, self.market.price in DERIVEX_SERIES)

    @cached_property
    def forecast(self) -> pd.DataFrame:
        """The newest daily price forecast, by day: the headline model's, or else another's."""
        return self.newest_forecast("hour IS NULL").set_index("day")

    def newest_forecast(self, condition: str) -> pd.DataFrame:
        preference = [HEADLINE, *(name for name in MODULES if name != BASELINE), BASELINE]
        return self.frame(
            f"FROM latest_forecasts WHERE series_id = ? AND {condition} "
            "QUALIFY dense_rank() OVER (ORDER BY origin DESC, list_position(?, model), model) = 1 "
            "ORDER BY day, start_utc",
            self.market.price,
            preference,
        )

    def daily(self, role: str, days: int | None = None) -> pd.Series:
        """The series in a role, or its last `days` days. Missing days are blank."""
        values = self._days.get(self.market.roles.get(role, ""))
        if values is None:
            return pd.Series(index=pd.DatetimeIndex([]), dtype=float)
        return values.tail(days) if days else values

    @cached_property
    def enso(self) -> pd.Series:
        """The market's ENSO index by month, as far as it is public today."""
        rows = self.frame(
            "SELECT month, value FROM monthly JOIN series USING (series_id) WHERE series_id = ? "
            "AND last_day(month) + publication_lag_days <= ? ORDER BY month",
            self.market.roles.get("enso"),
            self.today,
        )
        return rows.set_index("month")["value"]

    def local(self, instants: pd.Series) -> pd.DatetimeIndex:
        utc = pd.DatetimeIndex(instants).tz_localize("UTC")
        return utc.tz_convert(self.market.timezone).tz_localize(None)

    @cached_property
    def _days(self) -> dict[str, pd.Series]:
        rows = self.frame(
            "FROM daily WHERE list_contains(?, series_id) AND day <= coalesce(?, day) ORDER BY day",
            [name for role, name in self.market.roles.items() if role != "settlement"],
            self.as_of,
        )
        return {
            name: own.set_index("day")["value"].asfreq("D")
            for name, own in rows.groupby("series_id")
        }
