-- One row per target of a forecast. A model has one forecast per series and origin.
CREATE TABLE forecasts (
    model VARCHAR NOT NULL,  -- The model's name.
    series_id VARCHAR NOT NULL,  -- The series forecast.
    origin DATE NOT NULL,  -- The last day of the series that the forecast knew.
    day DATE NOT NULL,  -- The local day forecast.
    hour INTEGER,  -- The local hour, 0 to 23. Null where the target is the whole day.
    horizon INTEGER NOT NULL,  -- Days from the origin to the day.
    start_utc TIMESTAMP,  -- When an hourly target begins, UTC. It tells a repeated hour from its twin.
    mean DOUBLE NOT NULL,  -- The expected value, in the series' unit.
    median DOUBLE NOT NULL,  -- The median, in the series' unit.
    q01 DOUBLE NOT NULL,  -- The 1% quantile, in the series' unit.
    q05 DOUBLE NOT NULL,  -- The 5% quantile, in the series' unit.
    q10 DOUBLE NOT NULL,  -- The 10% quantile, in the series' unit.
    q25 DOUBLE NOT NULL,  -- The 25% quantile, in the series' unit.
    q75 DOUBLE NOT NULL,  -- The 75% quantile, in the series' unit.
    q90 DOUBLE NOT NULL,  -- The 90% quantile, in the series' unit.
    q95 DOUBLE NOT NULL,  -- The 95% quantile, in the series' unit.
    q99 DOUBLE NOT NULL,  -- The 99% quantile, in the series' unit.
    fit_id BIGINT NOT NULL  -- The fit that made it.
);

-- One row per target of a forecast that lost its place in forecasts to a different one from the same origin. A daily run's outranks one made by hand, and otherwise the newer wins.
CREATE TABLE superseded_forecasts AS FROM forecasts LIMIT 0;

-- One row per target of a backtest's forecast. A later backtest replaces the origins that it recomputes.
CREATE TABLE backtest_forecasts AS FROM forecasts LIMIT 0;

-- One row per target of a volatility forecast.
CREATE TABLE volatility_forecasts (
    model VARCHAR NOT NULL,  -- The model's name.
    series_id VARCHAR NOT NULL,  -- The series forecast.
    origin DATE NOT NULL,  -- The last day of the series that the forecast knew.
    day DATE NOT NULL,  -- The local day forecast.
    hour INTEGER,  -- The local hour, 0 to 23. Null where the target is the whole day.
    horizon INTEGER NOT NULL,  -- Days from the origin to the day.
    start_utc TIMESTAMP,  -- When an hourly target begins, UTC. It tells a repeated hour from its twin.
    transform VARCHAR NOT NULL,  -- The scale of the figures: log, identity, or asinh(centre, scale).
    volatility DOUBLE NOT NULL,  -- The standard deviation of that day's or hour's shock, on that scale.
    return_q01 DOUBLE,  -- Value at risk: the 1% quantile of that day's or hour's change, on that scale.
    return_q05 DOUBLE,  -- Value at risk: the 5% quantile of that day's or hour's change, on that scale.
    return_q95 DOUBLE,  -- Value at risk: the 95% quantile of that day's or hour's change, on that scale.
    return_q99 DOUBLE,  -- Value at risk: the 99% quantile of that day's or hour's change, on that scale.
    fit_id BIGINT NOT NULL  -- The fit that made it.
);

-- One row per target of a backtest's volatility forecast.
CREATE TABLE backtest_volatility_forecasts AS FROM volatility_forecasts LIMIT 0;

-- One row per block of origins that a backtest has finished for a model. A backtest resumes from these.
CREATE TABLE backtest_blocks (
    model VARCHAR NOT NULL,  -- The model's name.
    series_id VARCHAR NOT NULL,  -- The series forecast.
    first_origin DATE NOT NULL,  -- The block's first origin.
    last_origin DATE NOT NULL,  -- Its last origin.
    signature VARCHAR NOT NULL,  -- A hash of the data, options and code used. The block is rolled again when it changes.
    run_id BIGINT NOT NULL  -- The run that rolled it.
);
