-- One row per series, model and months ahead: the backtest's forecasts of a month's mean price,
-- from the origins that are still valid, against the months that have since ended. Models may
-- differ in their origins.
CREATE VIEW month_scores AS
WITH outcomes AS (
    SELECT series_id, CAST(date_trunc('month', day) AS DATE) AS month, avg(value ORDER BY day) AS outcome
    FROM daily
    WHERE series_id IN (SELECT series_id FROM backtest_month_forecasts)
    GROUP BY ALL
    HAVING count(*) = day(last_day(min(day)))
),
naive AS (
    SELECT series_id, origin, month, median AS naive_median
    FROM backtest_month_forecasts WHERE model = 'naive'
)
SELECT
    series_id,
    model,  -- outlook, jump-diffusion, naive or derivex.
    months_ahead,
    count(*) AS n_forecasts,  -- Forecasts scored.
    avg(abs(median - outcome) ORDER BY origin) AS mae,  -- The median's mean absolute error, in the series' unit.
    mae / nullif(avg(abs(naive_median - outcome) ORDER BY origin), 0) AS relative_mae,  -- That over naive's, on the same origins.
    avg(CAST(outcome BETWEEN q05 AND q95 AS INTEGER)) AS coverage_90,  -- The share of outcomes within the 90% interval.
    avg(mean ORDER BY origin) / avg(outcome ORDER BY origin) AS mean_ratio,  -- The average of the means over that of the outcomes. 1 is unbiased.
    min(origin) AS first_origin,  -- The first origin scored.
    max(origin) AS last_origin  -- The last origin scored.
FROM backtest_month_forecasts
JOIN backtest_month_origins USING (series_id, origin)
JOIN outcomes USING (series_id, month)
JOIN naive USING (series_id, origin, month)
WHERE is_valid AND months_ahead > 0
GROUP BY series_id, model, months_ahead;
