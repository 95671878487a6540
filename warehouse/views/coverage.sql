-- One row per series: the span of its complete days, weeks or months, and how many are missing within it.
CREATE VIEW coverage AS
WITH days AS (
    SELECT series_id, CAST(start_local AS DATE) AS day
    FROM observations
    GROUP BY series_id, day
    HAVING sum(minutes) >= max(day_minutes)
),
spans AS (
    SELECT series_id, min(day) AS first, max(day) AS last, count(*) AS periods
    FROM days
    GROUP BY series_id
),
weekdays AS (
    SELECT
        series_id,
        (day - DATE '1900-01-01') // 7 * 5 + isodow(day) AS number,
        number - lag(number) OVER (PARTITION BY series_id ORDER BY day) - 1 AS absent
    FROM days
    WHERE isodow(day) <= 5
),
/* The rule and the thresholds of caudal/trading_days.py, for a week from Monday to Friday. */
trading AS (
    SELECT series_id, coalesce(sum(absent) FILTER (absent > 4), 0) AS closed_too_long
    FROM weekdays JOIN spans USING (series_id) JOIN series USING (series_id)
    WHERE step = 'day' AND kind IN ('price', 'other') AND periods >= 15
    GROUP BY series_id, periods
    HAVING periods - count(*) <= 0.1 * count(*) / 5
        AND sum(absent) FILTER (absent <= 4) <= 0.15 * (periods + sum(absent) FILTER (absent <= 4))
)
SELECT
    series_id,  -- The series.
    unit,
    step,
    first AS first_day,  -- Its first complete local day.
    CASE step
        WHEN 'month' THEN last_day(last) WHEN 'week' THEN last + 6 ELSE last
    END AS last_day,  -- Its last complete local day, or the end of its last week or month.
    coalesce(CAST(closed_too_long AS BIGINT), CASE step
        WHEN 'month' THEN date_diff('month', first, last)
        WHEN 'week' THEN (last - first) // 7
        ELSE last - first
    END + 1 - periods) AS missing,  -- Days, weeks or months between them that are absent or incomplete.
    publication_lag_days,
    simulated,
    closed_too_long IS NOT NULL AS trading_days  -- True if it is quoted from Monday to Friday. Weekends and holidays then do not count as missing.
FROM series
LEFT JOIN spans USING (series_id)
LEFT JOIN trading USING (series_id);
