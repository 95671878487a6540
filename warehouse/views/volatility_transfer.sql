-- One row per output series, input, mode and preset, from its newest volatility-transfer fit: how many days the input takes to reach the output, how strongly, and whether that is significant. In sample.
CREATE VIEW volatility_transfer AS
WITH chosen AS (
    SELECT
        *,
        split_part(variant, ' from ', 1) AS shape,
        substr(variant, strpos(variant, ' from ') + 6) AS input_id,
        CASE transform WHEN 'identity' THEN 'levels' ELSE 'volatility' END AS mode
    FROM fits
    WHERE model = 'volatility-transfer'
        AND selected
        AND purpose <> 'backtest'
        AND status IN ('ok', 'not_converged')
    QUALIFY row_number() OVER (
        PARTITION BY series_id, input_id, mode, preset
        ORDER BY origin DESC, purpose = 'daily' DESC, fit_id DESC
    ) = 1
),
estimates AS (
    SELECT
        fit_id,
        CAST(max(estimate) FILTER (name = 'delay') AS INTEGER) AS delay_days,
        max(estimate) FILTER (name = 'gain') AS gain,
        max(std_error) FILTER (name = 'gain') AS gain_std_error,
        CAST(max(estimate) FILTER (name = 'peak_lag') AS INTEGER) AS peak_lag,
        max(estimate) FILTER (name = 'peak_weight') AS peak_weight,
        max(std_error) FILTER (name = 'peak_weight') AS peak_std_error
    FROM parameters SEMI JOIN chosen USING (fit_id)
    GROUP BY fit_id
),
tests AS (
    SELECT
        fit_id,
        bool_or(passed) FILTER (test = 'any_lag') AS significant,
        max(p_value) FILTER (test = 'any_lag') AS p_value,
        CAST(max(statistic) FILTER (test = 'strongest_lag') AS INTEGER) AS strongest_lag
    FROM diagnostics SEMI JOIN chosen USING (fit_id)
    WHERE subject = 'transfer'
    GROUP BY fit_id
)
SELECT
    series_id,  -- The output series.
    input_id,  -- The input series.
    delay_days,  -- Days until the output first responds. Null if no transfer was found.
    gain,  -- The lasting response to a lasting unit rise of the input. In volatility mode, percent of output volatility per percent of input volatility. Null if no transfer was found.
    gain_std_error,  -- The gain's robust standard error, given the shape and the delay.
    significant,  -- Whether there is a transfer at all, at the fit's level (5% unless set), allowing for every lag tried.
    p_value,  -- Of that test. It is never below 0.0002.
    shape,  -- rational, koyck, gamma, exponential, free, or no transfer.
    peak_lag,  -- The lag in days with the largest weight.
    peak_weight,  -- The response at that lag to one unit of the input for one day.
    peak_std_error,  -- That weight's robust standard error.
    strongest_lag,  -- The lag in days with the most evidence, significant or not.
    mode,  -- volatility relates two log variances; levels relates the series as stored.
    preset,
    origin,
    sample_start,
    sample_end,
    status,
    fit_id
FROM chosen
LEFT JOIN estimates USING (fit_id)
LEFT JOIN tests USING (fit_id);
