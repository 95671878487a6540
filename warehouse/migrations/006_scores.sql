-- One row per model, series, horizon, metric, evidence, step and ENSO phase. All are out of sample.
CREATE TABLE score_details (
    model VARCHAR NOT NULL,  -- The model's name.
    series_id VARCHAR NOT NULL,  -- The series forecast.
    horizon INTEGER NOT NULL,  -- Days from the origin to the target.
    metric VARCHAR NOT NULL,  -- The score or test, as on the page about backtests.
    value DOUBLE NOT NULL,  -- Errors are in the series' unit; mape is in percent; the rest have no unit.
    evidence VARCHAR NOT NULL,  -- backtest: the series' last backtest. live: the daily runs' own forecasts over the last year.
    step VARCHAR NOT NULL,  -- day or hour: what was forecast.
    phase VARCHAR NOT NULL,  -- all, or the ENSO phase of the target day as later known: el_nino, neutral or la_nina.
    n_forecasts INTEGER NOT NULL,  -- The forecasts scored.
    first_origin DATE NOT NULL,  -- The first of their origins.
    last_origin DATE NOT NULL,  -- The last of their origins.
    run_id BIGINT NOT NULL  -- The run that scored them.
);
