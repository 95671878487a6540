"""A book's valuation as tables for the screen."""

from collections.abc import Sequence

import pandas as pd

from caudal.sources.files.labels import counted
from caudal.valuation.book.positions import Book
from caudal.valuation.book.risk import FRESH_DAYS, MEASURES
from caudal.valuation.book.stresses import EPISODES
from cli.output import print_table, say
from tasks.book_valuation import BookValuation

_WHOLE = "whole book"
_MILLION = 1e6
_ENERGY = {
    "load": "load", "generation": "generation", "purchase": "bought", "sale": "sold",
    "future": "futures", "open": "open",
}  # fmt: skip
_COSTS = ("expected", "5% quantile", "95% quantile", "expected shortfall")


def print_valuation(book: Book, valuation: BookValuation, hedge: Sequence[str]) -> None:
    """What was understood, then the costs, the hedge and the stresses."""
    figures, scenarios = valuation.figures, valuation.basis.scenarios
    labels = figures["month"].dt.strftime("%Y-%m").fillna(_WHOLE)
    table = figures.assign(month=labels).pivot(index="month", columns="measure", values="value")
    say(f"{book.name}: {counted(len(book.entries), 'position')}, from prices to {scenarios.origin}")
    say(f"{scenarios.paths} paths of {valuation.basis.model}")
    _print_energy(table.drop(_WHOLE))
    _print_costs("Cost, in millions of pesos. Income is negative", table, "")
    if hedge:
        _print_hedge(table.drop(_WHOLE), hedge)
        title = "Cost with that hedge, in millions of pesos, on paths that did not choose it"
        _print_costs(title, table, "hedged_")
    _print_stresses(table.loc[_WHOLE])
    say("\nExpected shortfall is the mean cost of the dearest 5% of the paths.")
    for note in (*book.notes, *valuation.notes):
        say(f"{note}.")


def _print_energy(table: pd.DataFrame) -> None:
    kinds = [kind for kind in _ENERGY if f"{kind}_kwh" in table]
    shown = table[[f"{kind}_kwh" for kind in kinds]].fillna(0) / 1000
    shares = table.get("covered_share", pd.Series(index=table.index))
    say("\nUnderstood, in MWh. Open energy is bought at the spot price, or sold if negative")
    print_table(
        ["month", *(_ENERGY[kind] for kind in kinds), "covered %"],
        [(month, *row.round(1), round(100 * shares[month], 1)) for month, row in shown.iterrows()],
        digits=9,
    )


def _print_costs(title: str, table: pd.DataFrame, prefix: str) -> None:
    costs = (table[[prefix + measure for measure in MEASURES]] / _MILLION).round(1)
    say(f"\n{title}")
    print_table(["month", *_COSTS], costs.itertuples(), digits=9)


def _print_hedge(table: pd.DataFrame, contracts: Sequence[str]) -> None:
    rows = []
    for month, row in table.iterrows():
        for name in contracts:
            if count := int(row[f"hedge_contracts_{name}"]):
                quoted = pd.notna(row.get(f"hedge_quote_{name}"))
                price = row[f"hedge_{'quote' if quoted else 'forward'}_{name}"]
                source = "market quote" if quoted else "model's forward"
                trade = "buy" if count > 0 else "sell"
                rows.append((month, trade, abs(count), name, round(price, 2), source))
    if not rows:
        say(f"\nNo trade in {', '.join(contracts)} would lower the expected shortfall")
        return
    say(f"\nSuggested hedge. A quote counts if it has moved in the last {FRESH_DAYS} days")
    print_table(["month", "trade", "contracts", "future", "COP/kWh", "priced at"], rows, digits=9)


def _print_stresses(whole: pd.Series) -> None:
    kinds = {"cost": "stress_", "with the hedge": "hedged_stress_"}
    if "hedged_expected_cost" not in whole:
        del kinds["with the hedge"]
    rows = [
        (one.title, *(round(whole[prefix + one.name] / _MILLION, 1) for prefix in kinds.values()))
        for one in EPISODES
        if f"stress_{one.name}" in whole
    ]
    if rows:
        say("\nThe whole book if a past episode began now, in millions of pesos")
        print_table(["episode", *kinds], rows, digits=9)
