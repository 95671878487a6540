"""A section for each model, with the pictures that its paper relies on."""
