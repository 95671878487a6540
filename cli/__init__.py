"""The `caudal` command: parse, call, print. Commands import what they need when they run."""
