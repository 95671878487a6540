"""What several models share. Nothing here imports a model."""
