"""Queries that summarise a run, on screen and in Prefect's artifacts."""

LOADS = """
SELECT
    series_id AS series, source, min(first_day) AS first, max(last_day) AS last,
    sum(new) AS new, sum(revised) AS revised, sum(unchanged) AS unchanged,
    sum(quarantined) AS quarantined
FROM loads WHERE run_id = ? GROUP BY series_id, source ORDER BY min(load_id)
"""

VALIDATIONS = """
SELECT
    series_id AS series, expectation, bool_and(success) AS success,
    coalesce(sum(unexpected_count), 0) AS unexpected
FROM validations WHERE run_id = ? GROUP BY series_id, expectation ORDER BY ALL
"""

FITS = """
SELECT model, series_id AS series, status, n_obs, seconds, variant, message
FROM fits WHERE run_id = ? AND selected ORDER BY fit_id
"""

LEADERBOARD = """
SELECT horizon, rank, model, crps, mae, relative_mae, coverage_90, dm_p_value, n_forecasts
FROM leaderboard WHERE series_id = ? AND horizon IN (1, 7, 30)
"""
