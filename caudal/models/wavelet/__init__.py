"""`wavelet`: ARIMA and ARMA-GARCH on wavelet components, after Arbeláez and Trespalacios (2018)."""

from caudal.models.wavelet.model import MODEL

__all__ = ["MODEL"]
