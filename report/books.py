"""The user's books: each one's expected cost, its bad case and the suggested hedge."""

import pandas as pd

from caudal.language import BLANK, Language
from caudal.valuation.book.stresses import EPISODES
from caudal.valuation.contracts import DERIVEX_SERIES
from report.blocks import Answer, Chart, Notice, Section, Table
from report.charts import BLUE, GREEN, ORANGE, band, chart, line
from report.queries import Tables

_MILLION = 1e6
_CONTRACTS = "hedge_contracts_"
_BROKEN = """
SELECT DISTINCT ON (book) details ->> 'book' AS book, kind, message, details FROM alerts
WHERE kind = 'broken_book' AND contains(?, message) ORDER BY book, alert_id DESC
"""


def section(tables: Tables, t: Language) -> Section | None:
    """None for a market that has no books."""
    if tables.market.price not in DERIVEX_SERIES:
        return None
    title, rows = t("Your books"), tables.book_risk
    last_problems = (
        "" if tables.run is None or pd.isna(tables.run["message"]) else tables.run["message"]
    )
    broken = tables.frame(_BROKEN, last_problems)
    notices = [
        Notice("error", t.alert(row.kind, row.details, row.message)) for row in broken.itertuples()
    ]
    lines = [t("{book} could not be valued.", book=name) for name in broken["book"]]
    if rows.empty and broken.empty:
        lead = [
            t("No book is followed yet."),
            t(
                "Put a spreadsheet of your load and contracts in the folder {folder}.",
                folder="books/",
            ),
        ]
        return Section("books", title, lead, answer=Answer(title, lines=lead))
    blocks: list[Chart | Table | None] = []
    summary = []
    for name, own in rows.groupby("book"):
        whole = own[own["month"].isna()].set_index("measure")["value"]
        months = own.dropna().pivot(index="month", columns="measure", values="value")
        summary.append(_summary(name, whole, t))
        lines.append(_advice(name, months, t))
        blocks += [_chart(name, months, t), _stresses(name, whole, t), _table(name, months, t)]
    lead = [
        t(
            "In millions of pesos, with income negative. The bad case is the expected shortfall: "
            "the mean cost of the dearest 5% of the scenarios."
        )
    ]
    header = [t("Book"), t("Expected cost"), t("Bad case"), t("Bad case, hedged")]
    table = Table(title, header, summary) if summary else None
    answer = Answer(t("Your books, in millions of pesos"), lines=lines, table=table)
    return Section("books", title, lead, blocks, notices, answer)


def _money(pesos: float, t: Language) -> str:
    return t.number(pesos / _MILLION, 0 if abs(pesos) >= 100 * _MILLION else 1)


def _summary(name: str, whole: pd.Series, t: Language) -> list[str]:
    costs = ("expected_cost", "expected_shortfall", "hedged_expected_shortfall")
    return [name, *(_money(whole[cost], t) if cost in whole else BLANK for cost in costs)]


def _advice(name: str, months: pd.DataFrame, t: Language) -> str:
    span = {"book": name, "first": t.month(months.index[0]), "last": t.month(months.index[-1])}
    if trades := _trades(months, t):
        return t("{book}, {first} to {last}: {trades} over these months.", **span, trades=trades)
    return t("{book}, {first} to {last}: no hedge is suggested.", **span)


def _trades(months: pd.DataFrame, t: Language) -> str:
    """Such as `buy 56 ELM, sell 3 NTB`, over all these months."""
    trades = []
    for column in months.filter(like=_CONTRACTS):
        counts, contract = months[column], column.removeprefix(_CONTRACTS)
        if bought := counts.clip(lower=0).sum():
            trades.append(t("buy {count} {contract}", count=t.number(bought, 0), contract=contract))
        if sold := -counts.clip(upper=0).sum():
            trades.append(t("sell {count} {contract}", count=t.number(sold, 0), contract=contract))
    return ", ".join(trades)


def _chart(name: str, months: pd.DataFrame, t: Language) -> Chart | None:
    costs = months / _MILLION
    traces = band(costs["cost_q05"], costs["cost_q95"], t("90% interval"), BLUE)
    if "hedged_cost_q05" in costs:
        low, high = costs["hedged_cost_q05"], costs["hedged_cost_q95"]
        traces += band(low, high, t("With the hedge"), GREEN, opacity=0.5)
    traces.append(line(costs["expected_cost"], t("Expected cost"), BLUE))
    traces.append(line(costs["expected_shortfall"], t("Bad case"), ORANGE, dash="dot"))
    title = t("{book}: cost by month", book=name)
    return chart(title, traces, t("Millions of pesos"), xaxis={"hoverformat": "%b %Y"})


def _stresses(name: str, whole: pd.Series, t: Language) -> Table:
    cases = {"expected_cost": t("Expected cost"), "expected_shortfall": t("Bad case")}
    cases |= {f"stress_{episode.name}": t.name(episode.title) for episode in EPISODES}
    prefixes = ["", "hedged_"] if "hedged_expected_cost" in whole else [""]
    return Table(
        t("{book}: the whole book", book=name),
        [t("Case"), t("Cost"), t("With the hedge")][: 1 + len(prefixes)],
        [
            [title, *(_money(whole[prefix + measure], t) for prefix in prefixes)]
            for measure, title in cases.items()
            if measure in whole
        ],
        t("A past episode is replayed as if it began now, in today's money where an index allows."),
    )


def _table(name: str, months: pd.DataFrame, t: Language) -> Table:
    header = [t("Month"), t("Hedge"), t("Covered"), t("Expected cost"), t("Bad case")]
    rows = [
        [
            t.month(month),
            _priced_trades(row, t) or BLANK,
            t.percent(row.get("covered_share")),
            _money(row["expected_cost"], t),
            _money(row["expected_shortfall"], t),
        ]
        for month, row in months.iterrows()
    ]
    return Table(t("{book}: month by month", book=name), header, rows, labels=2, folded=True)


def _priced_trades(month: pd.Series, t: Language) -> str:
    trades = []
    for column, count in month.filter(like=_CONTRACTS).items():
        if count:
            contract = str(column).removeprefix(_CONTRACTS)
            trade = _trades(month[[column]].to_frame().T, t)
            if pd.notna(close := month.get(f"hedge_quote_{contract}")):
                trades.append(t("{trade} at {price} (market)", trade=trade, price=t.number(close)))
            else:
                forward = t.number(month[f"hedge_forward_{contract}"])
                trades.append(t("{trade} at {price} (model)", trade=trade, price=forward))
    return "; ".join(trades)
