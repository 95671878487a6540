-- One row per month of each model's newest forecast of each series. outlook is the headline. Check
-- the origin: a model that failed today shows an older one.
CREATE VIEW latest_month_forecasts AS
FROM month_forecasts
QUALIFY origin = max(origin) OVER (PARTITION BY model, series_id);
