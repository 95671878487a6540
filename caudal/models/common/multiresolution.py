"""The discrete wavelet transform, with bands named as in the literature: A3, D3, D2, D1."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
import pywt
from numpy.typing import ArrayLike
from pydantic import AfterValidator

from caudal.arrays import Floats

Bands = dict[str, Floats]

ROUNDING = 1e-10
"""A detail this small beside the series' largest value is rounding error."""

_EXTENSION = "symmetric"


def _orthogonal(name: str) -> str:
    known = name in pywt.wavelist(kind="discrete")
    # PyWavelets calls `dmey` orthogonal, but its truncated filters do not give the series back.
    if not known or name == "dmey" or not pywt.Wavelet(name).orthogonal:
        raise ValueError("must be an orthogonal wavelet: haar, db1-db38, sym2-sym20, coif1-coif17")
    return name


WaveletName = Annotated[str, AfterValidator(_orthogonal)]


def band_names(level: int) -> list[str]:
    """The approximation, then the details from the coarsest: A2, D2, D1 at level 2."""
    return [f"A{level}", *(f"D{depth}" for depth in range(level, 0, -1))]


def filter_length(wavelet: str) -> int:
    """How many taps the wavelet's filters have."""
    return int(pywt.Wavelet(wavelet).dec_len)


def decompose(values: ArrayLike, wavelet: str, level: int) -> Bands:
    """Coefficients by band. Each level has about half as many as the one before."""
    # A copy, because PyWavelets refuses the read-only arrays that pandas hands out.
    approximation = np.array(values, dtype=float)
    details = []
    for _ in range(level):
        approximation, detail = pywt.dwt(approximation, wavelet, _EXTENSION)
        details.append(detail)
    return dict(zip(band_names(level), [approximation, *details[::-1]], strict=True))


def reconstruct(bands: Mapping[str, ArrayLike], wavelet: str, length: int) -> Floats:
    """The inverse of `decompose`, for a series of `length` values."""
    ordered = [np.array(bands[name], dtype=float) for name in band_names(len(bands) - 1)]
    return pywt.waverec(ordered, wavelet, _EXTENSION)[:length]


def components(values: Floats, wavelet: str, level: int) -> Bands:
    """Each band's share of every value. They sum to the series, and each draws on later values."""
    bands = decompose(values, wavelet, level)
    silent = {name: np.zeros_like(band) for name, band in bands.items()}
    return {
        name: reconstruct(silent | {name: band}, wavelet, len(values))
        for name, band in bands.items()
    }


def causal_components(values: Floats, wavelet: str, level: int) -> Bands:
    """Components that sum to the series and never draw on a later value, so have no right edge.

    Each approximation is the one before under the wavelet's low-pass filter, run one-sided with
    its taps spread twice as far (à trous). A detail is what that step removed.
    The first value stands in for the days before the sample.
    """
    taps = np.array(pywt.Wavelet(wavelet).rec_lo)
    taps /= taps.sum()
    approximation, details = values, []
    for depth in range(level):
        lags = 2**depth * np.arange(len(taps))
        earlier = np.maximum(np.arange(len(values)) - lags[:, None], 0)
        smoother = (taps[:, None] * approximation[earlier]).sum(axis=0)
        details.append(approximation - smoother)
        approximation = smoother
    return dict(zip(band_names(level), [approximation, *details[::-1]], strict=True))
