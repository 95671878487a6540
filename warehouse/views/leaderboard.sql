-- One row per series, horizon and model: daily forecasts in the series' last backtest, ranked by CRPS.
CREATE VIEW leaderboard AS
WITH wide AS (
    SELECT
        series_id,
        horizon,
        model,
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
    FROM score_details
    WHERE evidence = 'backtest' AND step = 'day' AND phase = 'all'
    GROUP BY series_id, horizon, model
)
SELECT
    series_id,
    horizon,
    rank() OVER (
        PARTITION BY series_id, horizon ORDER BY relative_crps NULLS LAST, crps
    ) AS rank,  -- 1 for the best. Ranks use CRPS relative to naive on the same days, so a model gains nothing by missing hard ones.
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
ORDER BY series_id, horizon, rank;
