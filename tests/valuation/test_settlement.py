from datetime import date

import numpy as np
import pandas as pd
import pytest

from caudal.catalog import CATALOG
from caudal.errors import UsageError
from caudal.markets import find_market
from caudal.models.context import Context
from caudal.settings import Settings
from caudal.valuation.contracts import CONTRACTS
from caudal.valuation.months import summarise_months
from caudal.valuation.scenarios import Scenarios, days_of
from caudal.valuation.settlement import Settlement
from tests.builders import daily_data, hourly_data
from tests.valuation import real_market

COLOMBIA = find_market("co", Settings())


def finished(month):
    context = Context("co.price", days_of(month)[-1].date(), COLOMBIA, real_market.dataset())
    return Scenarios.from_days(np.empty((1, 0)), context, np.random.default_rng(0))


def settled_mean(contract, month):
    outcomes = summarise_months(finished(month), pd.DatetimeIndex([month]))
    return outcomes.means[CONTRACTS[contract].block].item()


def settlement(origin, market=COLOMBIA, **spans):
    """Each of `spans` is a scarcity price with its first and last day."""
    hours = pd.Series(100.0, pd.date_range("2024-09-01 05:00", periods=24 * 240, freq="h"))
    dataset = {"co.price": hourly_data(CATALOG["co.price"], hours)}
    for name, (price, *span) in spans.items():
        dataset[f"co.{name}"] = daily_data(pd.Series(price, pd.date_range(*span)), f"co.{name}")
    return Settlement.of(Context("co.price", origin, market, dataset))


def settles(rule, day, *prices):
    hours = np.resize(np.array(prices, dtype=float), (1, 24))
    return list(rule.settle(hours, pd.DatetimeIndex([day]))[0, : len(prices)])


@pytest.mark.parametrize("month", pd.date_range("2024-10-01", periods=3, freq="MS"), ids=str)
@pytest.mark.parametrize("contract", ["ELM", "MTB", "DTB", "NTB"])
def test_derivex_settlements_of_late_2024_are_reproduced(reference, contract, month):
    settled = real_market.settlements()[contract, month]
    assert settled_mean(contract, month) == pytest.approx(settled, rel=0.01)


@pytest.mark.parametrize("name", ["2023-10", "2024-04"])
def test_earlier_months_are_not_capped_and_say_that_they_lack_the_first_version(reference, name):
    month, data = pd.Timestamp(name), real_market.dataset()
    scenarios = finished(month)
    assert scenarios.spot(month).max() > data["co.scarcity"].values[month]
    assert settled_mean("ELM", month) == pytest.approx(data["co.price"].values[name].mean())
    # Derivex settled on the first version, which these files do not hold.
    assert settled_mean("ELM", month) == pytest.approx(
        real_market.settlements()["ELM", month], rel=0.09
    )
    assert "Futures settle on the first version" in " ".join(scenarios.notes(month))


def test_only_an_hour_above_the_trigger_is_capped_and_only_from_the_rules_start():
    span = ("2024-09-01", "2024-10-10")
    rule = settlement(date(2024, 10, 10), scarcity=(945.0, *span), scarcity_weighted=(918.0, *span))
    assert settles(rule, "2024-09-30", 930, 945, 2000) == [930, 945, 2000]
    assert settles(rule, "2024-10-01", 930, 945, 2000) == [930, 945, 918]
    assert settles(rule, "2026-10-01", 930, 945, 2000) == [930, 945, 918]
    assert "stay as last published" in rule.notes(days_of(pd.Timestamp("2026-10-01")))[0]


def test_the_upper_price_takes_over_on_the_day_that_the_activation_price_stops():
    rule = settlement(
        date(2025, 3, 5),
        scarcity=(971.0, "2025-01-01", "2025-02-28"),
        scarcity_upper=(937.0, "2025-02-01", "2025-03-05"),
        scarcity_weighted=(914.0, "2025-01-01", "2025-03-05"),
    )
    assert settles(rule, "2025-02-28", 950, 980) == [950, 914]
    assert settles(rule, "2025-03-01", 950, 980) == [914, 914]


def test_a_missing_scarcity_price_is_said_and_never_guessed():
    origin, days = date(2025, 1, 31), days_of(pd.Timestamp("2025-01-01"))
    lapsed = settlement(origin, scarcity=(945.0, "2024-09-01", "2024-10-31"))
    assert settles(lapsed, "2025-01-15", 2000) == [2000]
    assert lapsed.notes(days)[0].startswith("NOT CAPPED on 31 days")
    unweighted = settlement(origin, scarcity=(945.0, "2024-09-01", "2025-01-31"))
    assert settles(unweighted, "2025-01-15", 2000) == [945]
    assert "no scarcity_weighted price is stored" in unweighted.notes(days)[1]


def test_the_settings_replace_the_rules():
    rules = [{"start": "2025-01-01"}, {"start": "2024-09-01", "above": ["scarcity"]}]
    market = find_market("co", Settings(markets={"co": {"settlement_rules": rules}}))
    rule = settlement(date(2025, 1, 31), market, scarcity=(945.0, "2024-09-01", "2025-01-31"))
    assert settles(rule, "2024-09-15", 2000) == [945]
    assert settles(rule, "2025-01-15", 2000) == [2000]
    rules[1]["above"] = ["scarsity"]
    with pytest.raises(UsageError, match="settlement_rules"):
        find_market("co", Settings(markets={"co": {"settlement_rules": rules}}))
