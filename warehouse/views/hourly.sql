-- One row per complete hour of a series with an hourly or finer step. Finer values are averaged.
CREATE VIEW hourly AS
WITH finer AS (
    SELECT
        series_id,
        start_utc - to_minutes(minute(start_local)) AS hour_utc,
        min(start_local) AS hour_local,
        sum(value * minutes ORDER BY start_utc) / 60 AS mean
    FROM observations
    WHERE minutes < 60
    GROUP BY series_id, hour_utc
    HAVING sum(minutes) = 60
),
hours AS (
    SELECT series_id, start_utc, start_local, value FROM observations WHERE minutes = 60
    UNION ALL
    SELECT series_id, hour_utc, hour_local, mean FROM finer
)
SELECT
    series_id,  -- The series.
    start_utc,  -- When the hour begins, UTC.
    CAST(start_local AS DATE) AS day,  -- Its local day.
    CAST(hour(start_local) AS INTEGER) AS hour,  -- Its local hour, 0 to 23. One repeats when the clocks go back.
    value  -- The hour's value, in the series' unit.
FROM hours;
