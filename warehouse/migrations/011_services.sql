COMMENT ON COLUMN series.step IS 'intraday, day, week or month.';
COMMENT ON COLUMN series.publication_lag_days IS 'Days from the end of a period until its value is public, as known when the series was first stored.';

COMMENT ON TABLE downloads IS 'One row per request for settled days. A day that is still missing is asked for again, less often each time.';
ALTER TABLE downloads ADD COLUMN asked_on DATE;  -- The local day of the run that asked. Null if it was not recorded.

-- Format 6 filed the bank's series 3, the index of domestic output, under co.ipp, that of domestic
-- supply. Its loads move to co.ipp_production, and each series gets back its own latest values.
CREATE TEMP TABLE ipp_loads AS
SELECT
    load_id, first_day, last_day,
    CASE
        WHEN source = 'banrep' OR contains(notes, 'is taken as the index of domestic supply')
        THEN 'co.ipp_production' ELSE 'co.ipp'
    END AS owner,
    new + revised + unchanged + outranked = date_diff('month', first_day, last_day) + 1 AS is_whole
FROM loads WHERE series_id = 'co.ipp';

-- The history holds a value once, under the first load that gave it. Where the indices agree, as
-- in their base month, a load with no gaps gave that value too, and its series gets a copy.
CREATE TEMP TABLE ipp_history AS
SELECT * REPLACE (owner AS series_id)
FROM observation_history JOIN (SELECT load_id, owner FROM ipp_loads) USING (load_id);

INSERT INTO ipp_history BY NAME
SELECT
    later.owner AS series_id, first.start_utc, first.minutes, first.value,
    loads.source, runs.started_at AS recorded_at, later.load_id
FROM ipp_loads AS later
JOIN loads USING (load_id)
JOIN runs USING (run_id)
JOIN ipp_history AS first
    ON first.load_id < later.load_id
    AND CAST(first.start_utc AS DATE) BETWEEN later.first_day AND later.last_day
WHERE later.is_whole AND NOT EXISTS (
    FROM ipp_history AS own WHERE own.series_id = later.owner AND own.start_utc = first.start_utc
)
QUALIFY row_number() OVER (
    PARTITION BY later.owner, first.start_utc ORDER BY later.load_id, first.load_id DESC
) = 1;

INSERT INTO series BY NAME
SELECT * REPLACE (
    'co.ipp_production' AS series_id,
    'Producer price index, domestic output' AS description,
    'DANE, through Banco de la República' AS credit
)
FROM series
WHERE series_id = 'co.ipp' AND 'co.ipp_production' IN (SELECT series_id FROM ipp_history);

UPDATE loads SET series_id = owner FROM ipp_loads WHERE loads.load_id = ipp_loads.load_id;
UPDATE quarantine SET series_id = owner FROM ipp_loads WHERE quarantine.load_id = ipp_loads.load_id;
UPDATE validations SET series_id = owner FROM ipp_loads WHERE validations.load_id = ipp_loads.load_id;
UPDATE observations SET series_id = owner FROM ipp_loads WHERE observations.load_id = ipp_loads.load_id;
DELETE FROM observation_history WHERE load_id IN (SELECT load_id FROM ipp_loads);
INSERT INTO observation_history BY NAME SELECT * EXCLUDE (owner) FROM ipp_history ORDER BY load_id, start_utc;

-- Months in which one index had overwritten the other. Both begin at midnight in Bogotá.
INSERT INTO observations BY NAME
SELECT
    series_id, start_utc, minutes, value, version, load_id,
    date_trunc('day', start_utc) AS start_local, 1440 AS day_minutes
FROM ipp_history ANTI JOIN observations USING (series_id, start_utc)
QUALIFY row_number() OVER (PARTITION BY series_id, start_utc ORDER BY load_id DESC) = 1;

UPDATE series
SET credit = nullif(trim(replace(credit, 'DANE, through Banco de la República', ''), '; '), '')
WHERE series_id = 'co.ipp' AND 'co.ipp_production' IN (SELECT owner FROM ipp_loads);
DELETE FROM series
WHERE series_id = 'co.ipp' AND series_id NOT IN (SELECT series_id FROM observations);

DROP TABLE ipp_history;
DROP TABLE ipp_loads;
