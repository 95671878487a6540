-- One row per model and series: the selected fit at its newest origin, a daily run's before one made by hand. Backtests are left out.
CREATE VIEW selected_fits AS
SELECT * EXCLUDE (memory)
FROM fits
WHERE selected AND purpose <> 'backtest'
QUALIFY row_number() OVER (
    PARTITION BY model, series_id
    ORDER BY origin DESC NULLS LAST, purpose = 'daily' DESC, fit_id DESC
) = 1;
