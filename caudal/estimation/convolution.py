"""Causal convolution by FFT."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from caudal.arrays import Floats
from caudal.estimation.compilers import compiled, vectorised
from caudal.estimation.filters import add_multiple, set_multiple

Spectra = NDArray[np.complex128]

_LONGEST_BLOCK = 65_536
_FREQUENCIES_AT_ONCE = 512


class Convolution:
    """Fixed rows, transformed once, to be convolved with many series of their length.

    It works in blocks that stay in the processor's cache. One transform of a long series is bound
    by memory, and costs far more than n log n suggests.
    """

    def __init__(self, rows: Floats) -> None:
        length = rows.shape[1]
        blocks = 2 * math.ceil(length / (2 * _LONGEST_BLOCK))  # SciPy transforms two at a time.
        self._block = fft.next_fast_len(math.ceil(length / blocks), real=True)
        # Half of each block is zeros, so that no product wraps the future round to the past.
        self._padded = np.zeros((math.ceil(length / self._block), 2 * self._block))
        self._spectra = [self._transform(row) for row in rows]
        self._products = np.empty_like(self._spectra[0])

    def fill(self, series: Floats, targets: Sequence[Floats]) -> None:
        """Write into each target one row's convolution with `series`, cut at their length."""
        spectra = self._transform(series)
        for row, target in zip(self._spectra, targets, strict=True):
            _multiply_blocks(row, spectra, self._products)
            _overlap(fft.irfft(self._products, 2 * self._block), target)

    def _transform(self, series: Floats) -> Spectra:
        for padded, start in zip(self._padded, range(0, len(series), self._block), strict=True):
            block = series[start : start + self._block]
            padded[: len(block)] = block
        return fft.rfft(self._padded)


def convolve(weights: Floats, values: Floats) -> Floats:
    """The causal filter `weights` along the last axis of `values`, for use once."""
    length = values.shape[-1]
    size = fft.next_fast_len(2 * length - 1, real=True)
    spectrum = fft.rfft(values, size)
    spectrum *= fft.rfft(weights[:length], size)
    return np.ascontiguousarray(fft.irfft(spectrum, size)[..., :length])


@vectorised
def _add_product(target: Spectra, left: Spectra, right: Spectra) -> None:
    for f in range(len(target)):
        target[f] += left[f] * right[f]


@vectorised
def _add_two_products(target: Spectra, a: Spectra, b: Spectra, c: Spectra, d: Spectra) -> None:
    for f in range(len(target)):
        target[f] += a[f] * b[f] + c[f] * d[f]


@compiled
def _multiply_blocks(left: Spectra, right: Spectra, products: Spectra) -> None:
    """Block b of the result gathers every pair of blocks whose positions add up to b."""
    for start in range(0, products.shape[1], _FREQUENCIES_AT_ONCE):
        for b in range(len(products)):
            target = products[b][start : start + _FREQUENCIES_AT_ONCE]
            target.fill(0.0)
            for a in range((b + 1) // 2):
                early, late = a, b - a
                _add_two_products(
                    target,
                    left[early][start:],
                    right[late][start:],
                    left[late][start:],
                    right[early][start:],
                )
            if b % 2 == 0:
                _add_product(target, left[b // 2][start:], right[b // 2][start:])


@compiled
def _overlap(pieces: Floats, target: Floats) -> None:
    """Each piece is two blocks long, and its second half falls on the next block."""
    size = pieces.shape[1] // 2
    for b in range(len(pieces)):
        block = target[b * size : (b + 1) * size]
        set_multiple(block, 1.0, pieces[b])
        if b:
            add_multiple(block, 1.0, pieces[b - 1][size:])
