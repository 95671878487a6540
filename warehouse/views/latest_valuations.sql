-- One row per series, delivery month, contract, measure and scarcity price, from each series'
-- newest origin: on outlook's scenarios, or jump-diffusion's where it has none. A month's expected
-- settlement and its 90% interval are the measures mean, q05 and q95 of the contract base.
CREATE VIEW latest_valuations AS
SELECT
    fit_id,
    series_id,
    origin,
    month,
    contract,
    measure,
    scarcity_id,
    strike,
    value,
    std_error,
    unit,
    known_days,
    first_version_days,
    model  -- The model whose paths were valued.
FROM valuations
JOIN (SELECT fit_id, purpose, model FROM fits) USING (fit_id)
QUALIFY dense_rank() OVER (
    PARTITION BY series_id ORDER BY origin DESC, purpose = 'daily' DESC, model = 'outlook' DESC, fit_id DESC
) = 1;
