-- One row per issue of a forecast. When a later daily run changes a forecast from the same origin, that is its next issue. Only the current one is in forecasts, and scored.
CREATE VIEW forecast_issues AS
WITH daily_rows AS (
    SELECT fit_id, day, lead, true AS is_current FROM forecasts WHERE hour IS NULL
    UNION ALL
    SELECT fit_id, day, lead, false FROM superseded_forecasts WHERE hour IS NULL
),
issued AS (
    SELECT fit_id, is_current, min(day - lead) AS issue_day FROM daily_rows GROUP BY ALL
),
predispatch AS (
    SELECT fit_id, CAST(estimate AS INTEGER) AS horizon
    FROM parameters WHERE name = 'predispatch_horizon'
)
SELECT
    model,
    series_id,
    origin,
    issue_day,  -- The local day on which it was issued, from which lead counts.
    row_number() OVER (
        PARTITION BY model, series_id, origin, issue_day ORDER BY fit_id
    ) AS issue,  -- 1 for that day's first issue, 2 for the next, and so on.
    runs.started_at AS issued_at,  -- When the run that made it began, UTC.
    is_current,  -- True if it is in forecasts; false if it is in superseded_forecasts.
    origin + nullif(predispatch.horizon, 0) AS predispatch_through,  -- The last day whose pre-dispatch it used. Null if it used none.
    coalesce(origin + predispatch.horizon <= issue_day, false) AS lacks_predispatch,  -- True if it would have used tomorrow's pre-dispatch, and had none.
    runs.as_of,
    runs.market,
    fit_id,
    run_id
FROM issued
JOIN fits USING (fit_id)
JOIN runs USING (run_id)
LEFT JOIN predispatch USING (fit_id)
WHERE is_current OR purpose = 'daily';
