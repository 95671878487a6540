-- One row per week, from Sunday to Saturday, of a weekly series. NOAA names the same week by its Wednesday.
CREATE VIEW weekly AS
SELECT
    series_id,  -- The series.
    CAST(start_local AS DATE) AS week,  -- The week's Sunday.
    value  -- The week's value, in the series' unit.
FROM observations
WHERE series_id IN (SELECT series_id FROM series WHERE step = 'week');
