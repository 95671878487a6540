-- One row per book, origin, delivery month and measure, from the daily run's valuation of the files
-- in books/. Costs are positive, in nominal pesos. Running a day again replaces its rows.
CREATE TABLE book_risk (
    book VARCHAR NOT NULL,  -- The book's file name, without its ending.
    origin DATE NOT NULL,  -- The last day of prices that the valuation knew.
    month DATE,  -- First day of the delivery month. Null for the whole book.
    measure VARCHAR NOT NULL,  -- In pesos: expected_cost, cost_q05, cost_q95, expected_shortfall and stress_<episode>, and each again as hedged_<measure>. In contracts: hedge_contracts, and hedge_contracts_<contract>. In COP/kWh, the hedge's price: hedge_quote_<contract> if the market's, else hedge_forward_<contract>. In kWh: <kind>_kwh and open_kwh. As a share of 1: covered_share.
    value DOUBLE NOT NULL,  -- The figure, in its measure's unit.
    run_id BIGINT NOT NULL,  -- The run that valued the book.
    book_sha256 VARCHAR NOT NULL  -- The hash of the book's file as that run read it.
);

ALTER TABLE fits ADD COLUMN fingerprint VARCHAR;  -- Of a daily run in which no fit failed: a hash of its code, settings, data and day. The next run keeps these fits if its own is the same.
