-- One row per model, series, horizon and metric, out of sample. score_details splits these by ENSO phase.
CREATE VIEW scores AS
SELECT
    model,
    series_id,
    horizon,
    concat(
        CASE WHEN evidence = 'live' THEN 'live_' END,
        CASE WHEN step = 'hour' THEN 'hourly_' END,
        metric
    ) AS metric,  -- As in score_details, led by live_ for the daily runs' own forecasts and by hourly_ for hourly targets.
    value,
    n_forecasts,
    first_origin,
    last_origin
FROM score_details
WHERE phase = 'all';
