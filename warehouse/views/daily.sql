-- One row per complete local day of a series. Weekly and monthly series are in weekly and monthly.
CREATE VIEW daily AS
SELECT
    series_id,  -- The series.
    day,  -- The local day.
    -- Sums are ordered so that the last digit does not depend on how rows are stored.
    CASE
        WHEN min(minutes) = max(minutes) THEN avg(value ORDER BY start_utc)
        ELSE sum(value * minutes ORDER BY start_utc) / sum(minutes)
    END AS value  -- The day's value, or the plain mean of its hours, in the series' unit.
/* Grouped on an expression, the view is expected to have a few rows, and a query that joins it
   twice is planned as a product of all days, which runs out of memory. */
FROM (SELECT *, CAST(start_local AS DATE) AS day FROM observations)
GROUP BY series_id, day
HAVING sum(minutes) = max(day_minutes);
