-- One row per trading day, contract and delivery month, as futures_quotes, with how long the close
-- had stood. Most closes only repeat the day before's.
CREATE VIEW quote_ages AS
WITH compared AS (
    SELECT
        day, contract, month, close,
        close IS DISTINCT FROM lag(close) OVER (PARTITION BY contract, month ORDER BY day) AS moved
    FROM futures_quotes
)
SELECT
    day,
    contract,
    month,
    close,
    max(CASE WHEN moved THEN day END) OVER (PARTITION BY contract, month ORDER BY day) AS changed_on,  -- The trading day on which the close last moved, or was first stored.
    day - changed_on AS age_days  -- Calendar days since then.
FROM compared;
