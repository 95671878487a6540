ALTER TABLE loads ADD COLUMN much_revised INTEGER;  -- Revised intervals on days whose values changed by over 10%. Null before format 12.
ALTER TABLE loads ADD COLUMN rows_hash VARCHAR;  -- A hash of the accepted rows. Of a series' loads that share it, only the first has its rows in load_rows.
ALTER TABLE loads ADD COLUMN undone_at TIMESTAMP;  -- When the load was undone, UTC. Null while it stands.
ALTER TABLE observation_history ADD COLUMN withdrawn_at TIMESTAMP;  -- When the last load that gave it was undone, UTC. Null while one stands.
ALTER TABLE alerts ADD COLUMN details VARCHAR;  -- The values in the message, as JSON. Null before format 12.

COMMENT ON TABLE backtest_forecasts IS 'One row per target of a backtest''s forecast. A later backtest replaces the targets that it recomputes.';
COMMENT ON COLUMN runs.flow IS 'The flow or command, such as daily, reissue, backfill, backtest, import, undo or fit.';
COMMENT ON COLUMN alerts.kind IS 'The kind of event, as on the page about operation.';
COMMENT ON COLUMN alerts.series_id IS 'The series concerned. Empty for an alert about a run or a file.';
COMMENT ON COLUMN score_details.evidence IS 'backtest: all stored origins that are still valid. live: the daily runs'' own forecasts over the last year.';

-- One row per row accepted from a load, whether or not it changed anything. An undo replays these. The same rows again add nothing: see loads.rows_hash.
CREATE TABLE load_rows (
    load_id BIGINT NOT NULL,  -- The first load that gave this set of rows.
    day DATE NOT NULL,  -- The local day on which the interval begins.
    start_utc TIMESTAMP NOT NULL,  -- When the interval begins, UTC.
    minutes INTEGER NOT NULL,  -- Its length in minutes.
    value DOUBLE NOT NULL,  -- The value, in the series' unit.
    version VARCHAR  -- XM's settlement version. Null where the source gives none.
);

-- One row per origin from which a backtest has rolled a model. It is scored while its fingerprint holds.
CREATE TABLE backtest_origins (
    model VARCHAR NOT NULL,  -- The model's name.
    series_id VARCHAR NOT NULL,  -- The series forecast.
    origin DATE NOT NULL,  -- The last day of the series that the forecast knew.
    inputs VARCHAR NOT NULL,  -- The series that the backtest read, each with its first day, as JSON.
    fingerprint UBIGINT NOT NULL  -- A hash of the code, the options, and those series as the origin knew them.
);

-- One row per month end from which a backtest has forecast the months. It is scored while its fingerprint holds.
CREATE TABLE backtest_month_origins (
    series_id VARCHAR NOT NULL,  -- The price series.
    origin DATE NOT NULL,  -- The last day of prices that the forecasts knew.
    inputs VARCHAR NOT NULL,  -- The series that the backtest read, each with its first day, as JSON.
    fingerprint UBIGINT NOT NULL,  -- A hash of the code, the options, and those series as the origin knew them.
    is_valid BOOLEAN NOT NULL  -- Whether the fingerprint held at the last backtest of months.
);

/* Older formats kept only the values that a load was the first or the last to give. What a file
   merely repeated is recovered where its counts prove that it had every interval of its span. */
INSERT INTO load_rows
WITH given AS (
    SELECT
        load_id, series_id, start_utc, minutes, value, version,
        CAST(timezone(series.timezone, timezone('UTC', start_utc)) AS DATE) AS day
    FROM (
        SELECT load_id, series_id, start_utc, minutes, value, version FROM observation_history
        UNION
        SELECT load_id, series_id, start_utc, minutes, value, version FROM observations
    ) JOIN series USING (series_id)
),
standing AS (
    SELECT given.*, loads.load_id AS repeated_by, unchanged, new + revised AS changed
    FROM loads JOIN given
        ON given.series_id = loads.series_id
        AND given.load_id <= loads.load_id
        AND day BETWEEN first_day AND last_day
    WHERE source = 'file' AND unchanged > 0 AND outranked = 0
    QUALIFY rank() OVER (PARTITION BY loads.load_id, start_utc ORDER BY given.load_id DESC) = 1
),
repeated AS (
    FROM standing
    WINDOW whole AS (PARTITION BY repeated_by)
    QUALIFY load_id < repeated_by
        AND count(DISTINCT start_utc) OVER whole = unchanged + changed
        AND count(DISTINCT start_utc) FILTER (load_id = repeated_by) OVER whole = changed
)
SELECT load_id, day, start_utc, minutes, value, version FROM given
UNION ALL
SELECT repeated_by, day, start_utc, minutes, value, version FROM repeated
ORDER BY load_id, start_utc;
