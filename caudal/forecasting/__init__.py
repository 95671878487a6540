"""What runs and scores models: one origin, a backtest over many, and a paper's replication."""
