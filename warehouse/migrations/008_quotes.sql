-- One row per trading day, contract and delivery month: Derivex's closing price, from the newest load that gives one.
CREATE TABLE futures_quotes (
    day DATE NOT NULL,  -- The trading day.
    contract VARCHAR NOT NULL,  -- ELM, ELS, MTB, DTB or NTB.
    month DATE NOT NULL,  -- The first day of the delivery month.
    close DOUBLE NOT NULL,  -- The closing price, COP/kWh. Most repeat the day before's. A future's last is its settlement.
    load_id BIGINT NOT NULL  -- The load that gave this price.
);

-- One row per closing price per load, including loads that were undone.
CREATE TABLE quote_history (
    day DATE NOT NULL,  -- The trading day.
    contract VARCHAR NOT NULL,  -- ELM, ELS, MTB, DTB or NTB.
    month DATE NOT NULL,  -- The first day of the delivery month.
    close DOUBLE NOT NULL,  -- The closing price, COP/kWh.
    load_id BIGINT NOT NULL  -- The load that gave it.
);

-- One row per river or reservoir per load that summed them into a national figure.
CREATE TABLE load_parts (
    load_id BIGINT NOT NULL,  -- The load.
    part VARCHAR NOT NULL,  -- The river or reservoir, as the file names it.
    first_day DATE NOT NULL,  -- The first local day on which the file lists it.
    last_day DATE NOT NULL,  -- The last local day on which the file lists it.
    share DOUBLE NOT NULL  -- Its share of the national sum on those days, from 0 to 1.
);
