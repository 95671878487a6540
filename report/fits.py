"""A model's selected fit, and the rows that hang from it. What is absent comes back empty."""

from dataclasses import dataclass, field

import pandas as pd

from caudal.language import Language
from report.queries import Tables


@dataclass
class StoredFit:
    """One row of `fits`, which reads the rows that belong to it on demand."""

    tables: Tables
    row: pd.Series
    _read: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def usable(self) -> bool:
        return self.row["status"] in ("ok", "not_converged")

    def rows(self, table: str) -> pd.DataFrame:
        if table not in self._read:
            query = f"FROM {table} WHERE fit_id = ?"
            self._read[table] = self.tables.frame(query, int(self.row["fit_id"]))
        return self._read[table]

    def curve(self, subject: str, curve: str) -> pd.DataFrame:
        rows = self.rows("curves")
        own = rows[(rows["subject"] == subject) & (rows["curve"] == curve)]
        return own.set_index("x").sort_index()

    def component(self, name: str) -> pd.Series:
        rows = self.rows("components")
        return self.in_time(rows[rows["component"] == name])["value"]

    @property
    def fitted(self) -> pd.DataFrame:
        return self.in_time(self.rows("fitted"))

    def parameter(self, name: str) -> float | None:
        return self.rows("parameters").set_index("name")["estimate"].get(name)

    def candidates(self) -> pd.DataFrame:
        """Every specification tried along with this one, and itself."""
        return self.tables.frame(
            "SELECT tried.* FROM fits AS tried JOIN fits AS own USING (run_id, model, series_id) "
            "WHERE own.fit_id = ? ORDER BY tried.fit_id",
            int(self.row["fit_id"]),
        )

    def in_time(self, rows: pd.DataFrame) -> pd.DataFrame:
        """By day, or by local time where a day has several rows."""
        rows = rows.sort_values(["day", "start_utc"])
        daily = rows["day"].is_unique
        return rows.set_index("day" if daily else self.tables.local(rows["start_utc"]))


def selected_fit(tables: Tables, model: str, role: str = "price") -> StoredFit | None:
    """The model's newest selected fit on the series in that role, if it has one."""
    query = "FROM selected_fits WHERE model = ? AND series_id = ?"
    row = tables.row(query, model, tables.market.roles.get(role))
    return None if row is None else StoredFit(tables, row)


@dataclass(frozen=True)
class Scale:
    """How to show a change or a volatility that a model measures on its own scale."""

    name: str
    unit: str
    factor: float

    @classmethod
    def of(cls, transform: str, series_unit: str, t: Language) -> "Scale":
        if transform == "log":
            return cls(t("log scale"), "%", 100)
        name = t("asinh scale") if str(transform).startswith("asinh") else series_unit
        return cls(name, name, 1)

    def figure(self, value: float, t: Language) -> str:
        return t.percent(value, 1) if self.unit == "%" else t.number(value, 2)
