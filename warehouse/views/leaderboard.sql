-- One row per series, horizon and model: backtests' daily forecasts, ranked by CRPS on the origins that the ranked models share.
CREATE VIEW leaderboard AS
WITH daily_scores AS (
    SELECT
        * REPLACE (replace(metric, 'shared_', '') AS metric),
        starts_with(metric, 'shared_') AS is_shared,
        bool_or(is_shared) OVER (PARTITION BY series_id, horizon, model) AS has_shared,
        -- Scores from before format 12 are all of one backtest, and have no shared ones.
        has_shared OR NOT bool_or(is_shared) OVER (PARTITION BY series_id, horizon) AS is_ranked
    FROM score_details
    WHERE evidence = 'backtest' AND step = 'day' AND phase = 'all'
),
wide AS (
    SELECT
        series_id,
        horizon,
        model,
        bool_or(is_ranked) AS is_ranked,
        max(value) FILTER (metric = 'relative_crps') AS relative_crps,
        max(value) FILTER (metric = 'crps') AS crps,
        max(value) FILTER (metric = 'mae') AS mae,
        max(value) FILTER (metric = 'relative_mae') AS relative_mae,
        max(value) FILTER (metric = 'coverage_90') AS coverage_90,
        max(value) FILTER (metric = 'dm_p_value') AS dm_p_value,
        max(value) FILTER (metric = 'mcs_p_value') AS mcs_p_value,
        max(n_forecasts) FILTER (metric = 'mae') AS n_forecasts,
        min(first_origin) AS first_origin,
        max(last_origin) AS last_origin
    FROM daily_scores
    WHERE is_shared OR NOT has_shared OR metric = 'mcs_p_value'
    GROUP BY series_id, horizon, model
)
SELECT
    series_id,
    horizon,
    CASE WHEN is_ranked THEN rank() OVER (
        PARTITION BY series_id, horizon, is_ranked ORDER BY relative_crps NULLS LAST, crps
    ) END AS rank,  -- 1 for the best. Null for a model that shares too few origins with the others: its figures are on its own.
    model,
    crps,  -- The continuous ranked probability score, in the series' unit.
    mae,  -- The median's mean absolute error, in the series' unit.
    relative_mae,  -- That error as a share of naive's on the same days.
    coverage_90,  -- The share of outcomes between q05 and q95.
    dm_p_value,  -- Diebold and Mariano's two-sided test of equal absolute error with naive.
    mcs_p_value > 0.1 AS in_confidence_set,  -- Whether it is in the 90% model confidence set.
    n_forecasts,
    first_origin,
    last_origin
FROM wide
WHERE crps IS NOT NULL
ORDER BY series_id, horizon, rank NULLS LAST, model;
