-- One row per month of a monthly series. ONI and RONI file each three-month season under its middle month.
CREATE VIEW monthly AS
SELECT
    series_id,  -- The series.
    CAST(start_local AS DATE) AS month,  -- The month's first day.
    value  -- The month's value, in the series' unit.
FROM observations
WHERE series_id IN (SELECT series_id FROM series WHERE step = 'month');
