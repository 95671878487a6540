"""Prefect flows, which fix the order of a run's steps, and the servers that they run on."""
