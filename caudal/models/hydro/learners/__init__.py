"""Estimators of a conditional median and of the spread round it. They take plain arrays."""
