"""`change-points`: volatility regimes, after Arbeláez and Trespalacios (2018) and Lavielle."""

from caudal.models.change_points.model import MODEL

__all__ = ["MODEL"]
