"""A user's loads, output and contracts: their cost on price paths, and their hedge."""
