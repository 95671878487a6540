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
)
SELECT
    series_id,  -- The series.
    unit,
    step,
    first AS first_day,  -- Its first complete local day.
    CASE step
        WHEN 'month' THEN last_day(last) WHEN 'week' THEN last + 6 ELSE last
    END AS last_day,  -- Its last complete local day, or the end of its last week or month.
    CASE step
        WHEN 'month' THEN date_diff('month', first, last)
        WHEN 'week' THEN (last - first) // 7
        ELSE last - first
    END + 1 - periods AS missing,  -- Days, weeks or months between them that are absent or incomplete.
    publication_lag_days,
    simulated
FROM series
LEFT JOIN spans USING (series_id);
