"""Every kind of index is checked for order and spacing, and regressors are matched by date."""

import holidays
import numpy as np
import pandas as pd
import pytest

from caudal import CaudalError, Lags, Mean, Specification, fit, refit, search_arma, simulate

AR = Specification(Mean(ar=(Lags(1),)))
VALUES = simulate(AR, {"mu": 10, "ar1": 0.9, "omega": 1}, 400, np.random.default_rng(0))
DAYS = pd.date_range("2022-01-01", periods=400)
HOURS = pd.date_range("2022-03-20", periods=400, freq="h", tz="Europe/Berlin")
WEEKDAYS = pd.bdate_range("2022-01-03", periods=500)
TRADING = WEEKDAYS[~WEEKDAYS.isin(pd.to_datetime(list(holidays.Colombia(years=[2022, 2023]))))]
MONTHS = pd.date_range("1990-01-01", periods=400, freq="MS")
PEAK = pd.date_range("2022-01-03", periods=2000, freq="h")
INDEXES = {
    "days": DAYS,
    "dates": pd.Index(DAYS.date),
    "ISO text": DAYS.astype(str),
    "day-first text": DAYS.strftime("%d/%m/%Y"),
    "month-first text": DAYS.strftime("%m/%d/%Y"),
    "day-first months": MONTHS.strftime("%d/%m/%Y"),
    "numbers": DAYS.strftime("%Y%m%d").astype(int),
    "categories": pd.CategoricalIndex(DAYS.astype(str)),
    "periods": DAYS.to_period(),
    "elapsed time": DAYS - DAYS[0],
    "local days": DAYS.tz_localize("Europe/Berlin"),
    "local days in UTC": DAYS.tz_localize("Europe/Berlin").tz_convert(None),
    "hours": HOURS,
    "clock hours": HOURS.tz_localize(None),
    "text with offsets": HOURS.astype(str),
    "peak hours": PEAK[(PEAK.hour >= 8) & (PEAK.hour < 20) & (PEAK.day_of_week < 5)][:400],
    "business days": WEEKDAYS[:400],
    "trading days": TRADING[:400],
    "weeks": pd.date_range("2010-01-03", periods=400, freq="W"),
    "months": pd.DatetimeIndex(MONTHS, freq=None),
    "month ends": pd.date_range("1990-01-01", periods=400, freq="BME").astype(str),
}


@pytest.fixture(params=INDEXES)
def series(request):
    return pd.Series(VALUES, INDEXES[request.param])


def test_a_regular_index_changes_no_estimate_and_is_kept(series):
    fitted = fit(series, AR)
    assert fitted.parameters.equals(fit(VALUES, AR).parameters)
    later = fit(series.iloc[:390], AR).absorb(series.iloc[390:])
    assert list(later.residuals.index) == list(series.index)
    assert refit(later).aic == pytest.approx(fitted.aic)


def test_gaps_and_disorder_are_refused_at_every_entry_point(series):
    gapped = series.iloc[np.r_[:200, 260:400]]
    with pytest.raises(CaudalError, match="not evenly spaced"):
        fit(gapped, AR)
    with pytest.raises(CaudalError, match="newest first"):
        search_arma(series.iloc[::-1], AR, 1, 1)
    with pytest.raises(CaudalError, match="repeats"):
        fit(series.iloc[np.r_[:200, 199:400]], AR)
    fitted = fit(series.iloc[:390], AR)
    with pytest.raises(CaudalError, match="must follow on"):
        fitted.absorb(series.iloc[397:])
    with pytest.raises(CaudalError, match="newest first"):
        fitted.absorb(series.iloc[:389:-1])
    with pytest.raises(CaudalError, match="must come after"):
        fitted.absorb(series.iloc[389:])


def test_regressors_are_matched_by_date(series):
    x = pd.DataFrame({"rain": np.random.default_rng(1).standard_normal(400)}, series.index)
    y, undated = (series + 5 * x["rain"]).iloc[10:390], x.reset_index(drop=True)
    fitted = fit(y, AR, regressors=x)
    assert fitted.parameters.equals(fit(y, AR, regressors=undated[10:390]).parameters)
    expected = fitted.forecast(2, undated[390:392])
    assert fitted.forecast(2, x).equals(expected)
    assert fitted.forecast(2, x.iloc[390:392]).equals(expected)
    for wrong, reason in [
        (x.iloc[:2], "0 row.* dated after"),
        (x.iloc[391:389:-1], "newest first"),
        (x.iloc[398:], "must follow on"),
    ]:
        with pytest.raises(CaudalError, match=reason):
            fitted.simulate(2, 10, 0, wrong)
    with pytest.raises(CaudalError, match="lack 10"):
        fit(y, AR, variance_regressors=x.iloc[:380])


@pytest.mark.parametrize("hours", [100, 300])
def test_mixed_steps_are_named(hours):
    first = pd.date_range(end="2025-09-30 23:00", periods=hours, freq="h")
    index = first.append(pd.date_range("2025-10-01", periods=400 - hours, freq="15min"))
    with pytest.raises(CaudalError, match=r"15 minute.* mixed"):
        fit(pd.Series(VALUES, index), AR)


def test_one_missing_step_is_a_gap_unless_it_may_be_a_holiday():
    for index in DAYS, HOURS, MONTHS:
        with pytest.raises(CaudalError, match=r"1 gap\(s\)"):
            fit(pd.Series(VALUES, index).drop(index[50]), AR)
    business = pd.Series(VALUES, WEEKDAYS[:400])
    assert "1 weekday(s) without a value" in fit(business.drop(WEEKDAYS[50]), AR).message
    with pytest.raises(CaudalError, match="skip a business day"):
        fit(business[:390], AR).absorb(business[391:])


def test_row_numbers_out_of_order_are_reported_and_other_labels_are_not():
    assert "order given" in fit(pd.Series(VALUES)[::-1], AR).message
    assert fit(pd.Series(VALUES, [f"row {n}" for n in range(400)]), AR).message == ""


@pytest.mark.parametrize("field", ["ar", "ma", "differences", "gegenbauer"])
def test_a_bare_order_is_refused_with_the_right_spelling(field):
    with pytest.raises(CaudalError, match=f"{field} takes a tuple"):
        fit(VALUES, Specification(Mean(**{field: 1})))


def test_a_seed_stands_for_its_generator():
    fitted = fit(VALUES, AR)
    assert (fitted.simulate(2, 10, 7) == fitted.simulate(2, 10, np.random.default_rng(7))).all()
    with pytest.raises(CaudalError, match="Generator or a seed"):
        fitted.simulate(2, 10, None)
