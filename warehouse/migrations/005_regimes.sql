-- One row per change of variance that a fit found.
CREATE TABLE change_points (
    fit_id BIGINT NOT NULL,  -- The fit that found it.
    day DATE NOT NULL,  -- The last local day before the change.
    change_id VARCHAR NOT NULL,  -- Names the change within its series. It stays the same when later runs move the day.
    first_seen_run_id BIGINT,  -- The run that first found this change.
    direction VARCHAR,  -- up or down: how the variance of the first wavelet detail moved.
    value DOUBLE,  -- The series on that day, in its unit.
    oni DOUBLE,  -- The market's ENSO index in that month, in degrees Celsius. Null if it has none or the month was unpublished.
    episode VARCHAR  -- el_nino, la_nina or neutral in that month, by NOAA's five-season rule. Null where oni is.
);

-- One row per stretch of constant variance that a fit found. A fit's regimes cover its sample.
CREATE TABLE regimes (
    fit_id BIGINT NOT NULL,  -- The fit that found it.
    regime INTEGER NOT NULL,  -- Position in the sample, from 1.
    change_id VARCHAR,  -- The change that opened it. Null for the first regime.
    first_day DATE NOT NULL,  -- First local day.
    last_day DATE NOT NULL,  -- Last local day. The newest regime ends with the sample and may still be running.
    days INTEGER NOT NULL,  -- Length in days.
    volatility DOUBLE,  -- Standard deviation of day-to-day changes, spikes included, on the scale in fits.transform.
    detail_volatility DOUBLE,  -- Standard deviation of the searched detail, on the same scale.
    mean_value DOUBLE,  -- Mean of the series, in its unit.
    oni DOUBLE,  -- Mean of the market's ENSO index over the days with a published value, in degrees Celsius.
    episode VARCHAR,  -- el_nino, la_nina or neutral: the phase on most of those days, by NOAA's five-season rule.
    episode_share DOUBLE  -- Share of those days in that phase, from 0 to 1.
);
