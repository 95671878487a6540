-- One row per fitted specification. A model run on a series at an origin has exactly one selected fit.
CREATE TABLE fits (
    fit_id BIGINT NOT NULL,  -- The fit. Later fits have higher numbers.
    run_id BIGINT NOT NULL,  -- The run that made it. It saw the loads of this run and of earlier ones.
    model VARCHAR NOT NULL,  -- The model's name.
    variant VARCHAR NOT NULL,  -- Which of the model's specifications this is.
    series_id VARCHAR NOT NULL,  -- The series modelled.
    origin DATE,  -- The last day of data that it could see. Null if there was none.
    sample_start DATE,  -- The first local day of the sample.
    sample_end DATE,  -- The last local day of the sample.
    n_obs INTEGER,  -- Observations in the sample.
    status VARCHAR NOT NULL,  -- ok, not_converged, failed or skipped.
    message VARCHAR,  -- The reason for the status, and anything done to the sample, such as bridging a gap.
    selected BOOLEAN NOT NULL,  -- True for the fit that the model uses; false for a rejected candidate.
    transform VARCHAR,  -- The scale of the model: log, identity, or asinh(centre, scale).
    log_likelihood DOUBLE,  -- At the estimate, on the model's scale.
    aic DOUBLE,  -- Akaike's criterion. Lower is better.
    bic DOUBLE,  -- Schwarz's criterion. Lower is better.
    seconds DOUBLE NOT NULL,  -- Estimation time alone, in seconds.
    purpose VARCHAR NOT NULL,  -- daily, manual (made with caudal fit) or backtest.
    preset VARCHAR,  -- paper, if the paper's specification and window were asked for.
    options VARCHAR,  -- The model's options as JSON. Selected fits only.
    memory VARCHAR  -- What the next daily fit starts from, as JSON. Internal to the model.
);

-- One row per coefficient of a fit.
CREATE TABLE parameters (
    fit_id BIGINT NOT NULL,  -- The fit.
    name VARCHAR NOT NULL,  -- The coefficient, as on the model's page.
    estimate DOUBLE,  -- Its value, on the model's scale.
    std_error DOUBLE,  -- Its standard error, robust where the model has one.
    p_value DOUBLE,  -- Two-sided, against zero.
    on_bound BOOLEAN,  -- True if the estimate lies on a constraint, where the standard error does not apply.
    fixed BOOLEAN  -- True if the value was given, not estimated.
);

-- One row per test or statistic of a fit. In sample, unless the subject says otherwise.
CREATE TABLE diagnostics (
    fit_id BIGINT NOT NULL,  -- The fit.
    subject VARCHAR NOT NULL,  -- What was tested, such as the series or the residuals.
    test VARCHAR NOT NULL,  -- The test or statistic.
    statistic DOUBLE,  -- Its value.
    p_value DOUBLE,  -- Null where the test has only critical values.
    passed BOOLEAN  -- Whether the result is the one that the model assumes, at 5%. Null for a plain statistic.
);

-- One row per observation of a fit, in sample. Kept for the newest daily fit of each model and series, and for fits made by hand.
CREATE TABLE fitted (
    fit_id BIGINT NOT NULL,  -- The fit.
    start_utc TIMESTAMP NOT NULL,  -- When the day or hour begins, UTC.
    day DATE NOT NULL,  -- Its local day.
    fitted DOUBLE,  -- The one-step prediction, on the scale in fits.transform.
    residual DOUBLE,  -- The observation less the prediction, on that scale.
    volatility DOUBLE  -- The conditional standard deviation per step, on that scale.
);

-- One row per observation of a component, such as a trend or a wavelet detail, in sample. Kept as long as fitted is.
CREATE TABLE components (
    fit_id BIGINT NOT NULL,  -- The fit.
    component VARCHAR NOT NULL,  -- The component, as on the model's page.
    start_utc TIMESTAMP NOT NULL,  -- When the day or hour begins, UTC.
    day DATE NOT NULL,  -- Its local day.
    value DOUBLE  -- Its value, in the unit given on the model's page.
);

-- One row per point of a curve, such as an ACF, a periodogram or a QQ plot. Daily runs keep the newest fit's.
CREATE TABLE curves (
    fit_id BIGINT NOT NULL,  -- The fit.
    subject VARCHAR NOT NULL,  -- What the curve describes.
    curve VARCHAR NOT NULL,  -- The kind of curve.
    x DOUBLE,  -- The lag, period or quantile, as on the model's page.
    value DOUBLE,  -- The curve's height at x.
    lower DOUBLE,  -- The lower edge of its 95% band, if it has one.
    upper DOUBLE  -- The upper edge of that band.
);

-- One row per lag of a transfer function.
CREATE TABLE impulse_responses (
    fit_id BIGINT NOT NULL,  -- The fit.
    lag INTEGER NOT NULL,  -- Days since the input moved.
    weight DOUBLE,  -- The output's response to one unit of the input.
    std_error DOUBLE  -- The weight's standard error.
);

-- One row per alert. Each kind and key is raised once.
CREATE TABLE alerts (
    alert_id BIGINT NOT NULL,  -- The alert. Later alerts have higher numbers.
    run_id BIGINT NOT NULL,  -- The run that raised it.
    raised_at TIMESTAMP NOT NULL,  -- When, UTC.
    kind VARCHAR NOT NULL,  -- stale_data, quarantined_rows, large_revision, failed_fit, new_regime, scarcity_likely or skill_decay.
    series_id VARCHAR NOT NULL,  -- The series concerned.
    key VARCHAR NOT NULL,  -- What tells this event from others of its kind and series.
    severity VARCHAR NOT NULL,  -- info, warning or error.
    message VARCHAR NOT NULL,  -- What happened.
    delivered_at TIMESTAMP  -- When it went to the notification block, UTC. Null if it has not.
);
