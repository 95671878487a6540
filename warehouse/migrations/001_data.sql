-- One row per run of a flow or of a command that writes.
CREATE TABLE runs (
    run_id BIGINT NOT NULL,  -- The run. Later runs have higher numbers.
    flow VARCHAR NOT NULL,  -- daily, backfill, backtest, import or fit.
    status VARCHAR NOT NULL,  -- completed; partial if some part failed; failed; crashed if it was killed.
    started_at TIMESTAMP NOT NULL,  -- When it began, UTC.
    finished_at TIMESTAMP,  -- When it ended, UTC. Null if it was killed.
    market VARCHAR,  -- The market's code, for runs that have one.
    as_of DATE,  -- Data after this day was hidden from the run. Null if none was.
    message VARCHAR,  -- What failed, one cause per line.
    prefect_run_id VARCHAR,  -- Prefect's id of the flow run. Null for import and fit.
    package_version VARCHAR NOT NULL  -- The version of Caudal that ran.
);

-- One row per series.
CREATE TABLE series (
    series_id VARCHAR NOT NULL,  -- The series, such as co.price.
    unit VARCHAR NOT NULL,  -- The unit of its values, with the currency for a price.
    timezone VARCHAR NOT NULL,  -- The IANA zone of its days and hours.
    step VARCHAR NOT NULL,  -- intraday, day or month.
    kind VARCHAR NOT NULL,  -- price, inflow, reservoir, demand, index, climate or other. Chooses the validation suite.
    publication_lag_days INTEGER NOT NULL,  -- Days from the end of a period until its value is public.
    description VARCHAR NOT NULL,  -- What it measures.
    credit VARCHAR,  -- The attribution that the data's owner asks for.
    simulated BOOLEAN NOT NULL  -- True if the values were made up, as in the demo.
);

-- One row per distinct file or reply. Its bytes are in raw/<first two characters>/<sha256>.gz in the home folder.
CREATE TABLE payloads (
    sha256 VARCHAR NOT NULL,  -- The hash of the file or reply as received.
    bytes BIGINT NOT NULL,  -- Its size before compression, in bytes.
    run_id BIGINT NOT NULL  -- The run that first kept it.
);

-- One row per series read from a file or reply, each time it is read.
CREATE TABLE loads (
    load_id BIGINT NOT NULL,  -- The load. Later loads have higher numbers.
    run_id BIGINT NOT NULL,  -- The run that made it.
    series_id VARCHAR NOT NULL,  -- The series read.
    source VARCHAR NOT NULL,  -- The service's name, or file.
    location VARCHAR NOT NULL,  -- The request or the path, without secrets.
    sha256 VARCHAR NOT NULL,  -- The hash of the payload.
    first_day DATE,  -- The first local day among the accepted rows.
    last_day DATE,  -- The last local day among the accepted rows.
    new INTEGER NOT NULL,  -- Intervals that had no value before.
    revised INTEGER NOT NULL,  -- Intervals whose best known value changed.
    unchanged INTEGER NOT NULL,  -- Intervals that already had this value.
    outranked INTEGER NOT NULL,  -- Intervals that keep a later settlement version. The value is in the history only.
    quarantined INTEGER NOT NULL,  -- Rows rejected.
    largest_revision DOUBLE,  -- The largest change to a day's mean, as a share of its former size.
    most_revised_day DATE,  -- The day of that change.
    refusal VARCHAR,  -- Why the whole batch was refused. Null if it was not.
    notes VARCHAR  -- What the reader understood or passed over.
);

-- One row per interval of a series: its best known value. Gaps are never filled.
CREATE TABLE observations (
    series_id VARCHAR NOT NULL,  -- The series.
    start_utc TIMESTAMP NOT NULL,  -- When the interval begins, UTC.
    minutes INTEGER NOT NULL,  -- Its length in minutes.
    value DOUBLE NOT NULL,  -- The value, in the series' unit.
    version VARCHAR,  -- XM's settlement version. Null where the source gives none.
    start_local TIMESTAMP NOT NULL,  -- When the interval begins on the series' own clock.
    day_minutes INTEGER NOT NULL,  -- The length of that local day in minutes: 1380 or 1500 at a clock change.
    load_id BIGINT NOT NULL  -- The load that gave this value.
);

-- One row per distinct value and version ever accepted for an interval.
CREATE TABLE observation_history (
    series_id VARCHAR NOT NULL,  -- The series.
    start_utc TIMESTAMP NOT NULL,  -- When the interval begins, UTC.
    minutes INTEGER NOT NULL,  -- Its length in minutes.
    value DOUBLE NOT NULL,  -- The value, in the series' unit.
    version VARCHAR,  -- XM's settlement version. Null where the source gives none.
    version_rank INTEGER,  -- The version's place in the order TX1, TX2, TXR, TXF, TX3, and so on.
    source VARCHAR NOT NULL,  -- The service's name, or file.
    recorded_at TIMESTAMP NOT NULL,  -- When Caudal first stored it, UTC.
    load_id BIGINT NOT NULL  -- The load that first gave it.
);

-- One row per rejected row. Reading the same row again adds nothing.
CREATE TABLE quarantine (
    series_id VARCHAR NOT NULL,  -- The series that the row was meant for.
    source VARCHAR NOT NULL,  -- The service's name, or file.
    reason VARCHAR NOT NULL,  -- Why it was rejected.
    received VARCHAR,  -- The row as received.
    start_utc TIMESTAMP,  -- When its interval begins, UTC, if that could be read.
    value DOUBLE,  -- Its value in the series' unit, if that could be read.
    version VARCHAR,  -- Its settlement version, if any.
    load_id BIGINT NOT NULL  -- The load that first rejected it.
);

-- One row per expectation per load.
CREATE TABLE validations (
    run_id BIGINT NOT NULL,  -- The run.
    series_id VARCHAR NOT NULL,  -- The series checked.
    expectation VARCHAR NOT NULL,  -- What was expected.
    success BOOLEAN NOT NULL,  -- Whether every row met it.
    unexpected_count INTEGER,  -- How many rows did not.
    load_id BIGINT NOT NULL  -- The load checked.
);

-- One row per window of settled days that a service has answered for. No run asks for them again.
CREATE TABLE downloads (
    series_id VARCHAR NOT NULL,  -- The series asked for.
    source VARCHAR NOT NULL,  -- The service's name.
    first_day DATE NOT NULL,  -- The window's first local day.
    last_day DATE NOT NULL,  -- Its last local day.
    run_id BIGINT NOT NULL  -- The run that asked.
);
