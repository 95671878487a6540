-- One row per model, series, origin and month: the forecast of that month's plain mean price, with
-- the days already known counted in. Running a day again replaces its rows. A fit made by hand
-- replaces only those of another fit by hand.
CREATE TABLE month_forecasts (
    model VARCHAR NOT NULL,  -- The model. outlook is the headline for months.
    series_id VARCHAR NOT NULL,  -- The price series.
    origin DATE NOT NULL,  -- The last day of prices that the forecast knew.
    month DATE NOT NULL,  -- First day of the delivery month.
    months_ahead INTEGER NOT NULL,  -- Months after the origin's own, which is 0.
    mean DOUBLE NOT NULL,  -- The expected mean price, in the series' unit: nominal, and not capped in scarcity.
    median DOUBLE NOT NULL,  -- Its median, in the series' unit.
    q05 DOUBLE NOT NULL,  -- Its 5% quantile, in the series' unit.
    q25 DOUBLE NOT NULL,  -- Its 25% quantile, in the series' unit.
    q75 DOUBLE NOT NULL,  -- Its 75% quantile, in the series' unit.
    q95 DOUBLE NOT NULL,  -- Its 95% quantile, in the series' unit.
    fit_id BIGINT NOT NULL  -- The fit that made it.
);

-- One row per model, series, origin and month, as month_forecasts, from a backtest. Origins are the
-- last days of months.
CREATE TABLE backtest_month_forecasts (
    model VARCHAR NOT NULL,  -- outlook, jump-diffusion, naive (the last seven days' mean) or derivex (the newest close of ELM).
    series_id VARCHAR NOT NULL,  -- The price series.
    origin DATE NOT NULL,  -- The last day of prices that the forecast knew.
    month DATE NOT NULL,  -- First day of the delivery month.
    months_ahead INTEGER NOT NULL,  -- Months after the origin's own, which is 0.
    mean DOUBLE NOT NULL,  -- The expected mean price, in the series' unit: nominal, and not capped in scarcity.
    median DOUBLE NOT NULL,  -- Its median, in the series' unit.
    q05 DOUBLE,  -- Its 5% quantile, in the series' unit. naive and derivex have no quantiles.
    q25 DOUBLE,  -- Its 25% quantile, in the series' unit.
    q75 DOUBLE,  -- Its 75% quantile, in the series' unit.
    q95 DOUBLE,  -- Its 95% quantile, in the series' unit.
    run_id BIGINT NOT NULL  -- The backtest that made it.
);

-- One row per outlook fit, period and probability. A period is a day of the headline forecast, or
-- the rest of a month. With scenario_correlations and a seed, these rows fix the scenarios. Of the
-- daily runs' fits, only the newest keeps them.
CREATE TABLE scenario_quantiles (
    fit_id BIGINT NOT NULL,  -- The fit.
    first_day DATE NOT NULL,  -- The period's first local day.
    days INTEGER NOT NULL,  -- Its length, in days.
    probability DOUBLE NOT NULL,  -- From 0 to 1.
    price DOUBLE NOT NULL  -- That quantile of the period's mean spot price, in the series' unit.
);

-- One row per outlook fit and pair of the periods in scenario_quantiles.
CREATE TABLE scenario_correlations (
    fit_id BIGINT NOT NULL,  -- The fit.
    first_day DATE NOT NULL,  -- One period's first local day.
    other_first_day DATE NOT NULL,  -- The other's.
    correlation DOUBLE NOT NULL  -- Of the Gaussian copula that joins their prices, from -1 to 1.
);

COMMENT ON TABLE valuations IS 'One row per fit, delivery month, contract, measure and scarcity price. A daily run values on outlook and on jump-diffusion: fits.model says which, and latest_valuations has the headline alone. These are expectations of the price as it settles, not market quotes. Running a day again replaces its rows. A fit made by hand adds its own.';
COMMENT ON COLUMN valuations.contract IS 'base (all hours), morning (0:00-7:00), daytime (7:00-17:00) or evening (17:00-24:00), per unit of energy; or one Derivex future: ELM, ELS, MTB, DTB or NTB.';
