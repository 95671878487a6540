"""The contract that every model follows, and one package per model."""
