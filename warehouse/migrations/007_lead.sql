ALTER TABLE forecasts ADD COLUMN lead INTEGER;  -- Days from the day on which the forecast was issued to the day forecast: 0 is today, 1 is tomorrow.
ALTER TABLE superseded_forecasts ADD COLUMN lead INTEGER;  -- Days from the day on which the forecast was issued to the day forecast: 0 is today, 1 is tomorrow.
ALTER TABLE volatility_forecasts ADD COLUMN lead INTEGER;  -- Days from the day on which the forecast was issued to the day forecast: 0 is today, 1 is tomorrow.
ALTER TABLE backtest_forecasts ADD COLUMN lead INTEGER;  -- Days from the issue day, which is the origin plus the series' publication lag, to the day forecast.
ALTER TABLE backtest_volatility_forecasts ADD COLUMN lead INTEGER;  -- Days from the issue day, which is the origin plus the series' publication lag, to the day forecast.

-- Earlier forecasts get the issue day that they would get now. A daily run's is its local date or, with --as-of, follows from its price's lag.
CREATE TEMPORARY TABLE issue_days AS
SELECT
    fit_id,
    CASE
        WHEN fits.purpose = 'daily' AND runs.as_of IS NULL
        THEN CAST(timezone(own.timezone, timezone('UTC', runs.started_at)) AS DATE)
        ELSE fits.origin + greatest(coalesce(price.publication_lag_days, own.publication_lag_days), 0)
    END AS issue_day
FROM fits
JOIN series AS own USING (series_id)
LEFT JOIN runs USING (run_id)
LEFT JOIN series AS price ON fits.purpose = 'daily' AND price.series_id = runs.market || '.price'
WHERE fits.selected;

UPDATE forecasts SET lead = day - issue_day FROM issue_days WHERE issue_days.fit_id = forecasts.fit_id;
UPDATE superseded_forecasts SET lead = day - issue_day FROM issue_days WHERE issue_days.fit_id = superseded_forecasts.fit_id;
UPDATE volatility_forecasts SET lead = day - issue_day FROM issue_days WHERE issue_days.fit_id = volatility_forecasts.fit_id;
DROP TABLE issue_days;

-- One refit serves many origins of a backtest.
UPDATE backtest_forecasts SET lead = horizon - greatest(publication_lag_days, 0) FROM series WHERE series.series_id = backtest_forecasts.series_id;
UPDATE backtest_volatility_forecasts SET lead = horizon - greatest(publication_lag_days, 0) FROM series WHERE series.series_id = backtest_volatility_forecasts.series_id;
