-- One row per spike that a jump-diffusion fit found.
CREATE TABLE spikes (
    fit_id BIGINT NOT NULL,  -- The fit that found it.
    day DATE NOT NULL,  -- Local day.
    direction VARCHAR NOT NULL,  -- up or down.
    size DOUBLE NOT NULL,  -- Signed size on the fit's scale. On logs, 0.69 doubles the price.
    price DOUBLE NOT NULL  -- That day's nominal price, in the series' unit.
);

-- One row per origin, delivery month, contract, measure and scarcity price. These are expectations
-- under the fitted jump diffusion, not market quotes. Running a day again replaces its rows. A fit
-- made by hand adds its own, under its fit_id.
CREATE TABLE valuations (
    fit_id BIGINT NOT NULL,  -- The fit whose paths were simulated.
    series_id VARCHAR NOT NULL,  -- The price series.
    origin DATE NOT NULL,  -- The last day of prices that the valuation knew.
    month DATE NOT NULL,  -- First day of the delivery month, from the origin's own month onwards.
    contract VARCHAR NOT NULL,  -- base (all hours) or evening (17:00-24:00), per unit of energy; or one Derivex future: ELM, ELS or NTB.
    measure VARCHAR NOT NULL,  -- Of the month's mean price: mean, q05, q25, median, q75, q95, forward, call, put, value_at_risk_long, value_at_risk_short, expected_shortfall_long, expected_shortfall_short. Of its hours: scarcity_probability, scarcity_hours, scarcity_excess.
    scarcity_id VARCHAR,  -- The scarcity price's series, for the scarcity measures.
    strike DOUBLE,  -- The option's strike, the scarcity price, or the position's entry price, in the series' unit.
    value DOUBLE NOT NULL,  -- The figure, in `unit`. Prices and money are nominal.
    std_error DOUBLE NOT NULL,  -- Its Monte Carlo standard error, in `unit`. It leaves out the error of the model itself.
    unit VARCHAR NOT NULL,  -- The series' unit, a currency, probability or hours.
    known_days INTEGER NOT NULL,  -- Days of the month that had passed at the origin, and are counted in.
    first_version_days INTEGER NOT NULL  -- Of those, the days taken from the first settlement version.
);
