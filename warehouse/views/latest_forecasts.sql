-- One row per target of each model's newest forecast of each series. Check the origin: a model that failed today shows an older one.
CREATE VIEW latest_forecasts AS
SELECT forecasts.*
FROM forecasts
JOIN (
    SELECT model, series_id, max(origin) AS origin FROM forecasts GROUP BY model, series_id
) USING (model, series_id, origin);
