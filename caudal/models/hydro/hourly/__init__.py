"""The forecast of each hour of the next few days."""
