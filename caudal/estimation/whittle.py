"""Whittle's approximation to the mean's likelihood, in the form of Fox and Taqqu."""

import math

import numpy as np
from scipy import fft

from caudal.arrays import Floats
from caudal.estimation.mean import MeanEquation
from caudal.estimation.optimiser import Evaluation


class Whittle:
    """The objective (n / 2) log mean(I(w) / g(w)) over the Fourier frequencies w.

    I is the periodogram, and g the spectral density of the mean equation for unit shocks
    (Fox and Taqqu, 1986). Calling it gives the value, the gradient and a Gauss-Newton Hessian.
    """

    def __init__(self, equation: MeanEquation, values: Floats) -> None:
        self._equation, self._half = equation, len(values) / 2
        spacing = 2 * math.pi / len(values)
        harmonics = np.arange(1, (len(values) + 1) // 2)
        memory = equation.memory
        seasonal_poles = [2 * math.pi * k / s for s in memory.seasons for k in range(1, s // 2 + 1)]
        # At a pole the spectrum is infinite, and the nearest ordinate says nothing of its shape.
        poles = np.round(np.array([*seasonal_poles, *memory.frequencies]) / spacing)
        harmonics = harmonics[~np.isin(harmonics, poles)]
        frequencies = spacing * harmonics
        self._power = np.abs(fft.rfft(values)[harmonics]) ** 2 / len(values)
        self._slopes = np.zeros((len(equation.names), len(harmonics)))
        gains = [2 * np.sin(season * frequencies / 2) for season in memory.seasons]
        gains += [2 * (np.cos(frequencies) - math.cos(pole)) for pole in memory.frequencies]
        for row, gain in zip(self._slopes[equation.exponents], gains, strict=True):
            row[:] = np.log(gain**2)
        # A log gain integrates to zero, but not over ordinates that skip the poles.
        # That would bias every seasonal term, so their log gains, and the ARMA ones, are centred.
        cyclic = self._slopes[equation.exponents][int(equation.mean.fractional) :]
        cyclic -= cyclic.mean(axis=1, keepdims=True)
        self._waves = []
        for first, end, period, _ in equation.factors:
            angles = np.outer(period * np.arange(1, end - first + 1), frequencies)
            self._waves.append((np.cos(angles), np.sin(angles)))

    def __call__(self, parameters: Floats) -> Evaluation:
        equation, slopes = self._equation, self._slopes
        flattened = self._power * np.exp(
            parameters[equation.exponents] @ slopes[equation.exponents]
        )
        for (first, end, _, moving), (cos, sin) in zip(equation.factors, self._waves, strict=True):
            coefficients = parameters[first:end] if moving else -parameters[first:end]
            real, imaginary = 1 + coefficients @ cos, coefficients @ sin
            gain = real**2 + imaginary**2
            slopes[first:end] = cos * (-2 * real / gain) + sin * (-2 * imaginary / gain)
            slopes[first:end] -= slopes[first:end].mean(axis=1, keepdims=True)
            gain /= np.exp(np.log(gain).mean())
            flattened = flattened / gain if moving else flattened * gain
        weights = flattened * (self._half / flattened.sum())
        value = self._half * float(np.log(flattened.mean()))
        return value, slopes @ weights, (slopes * weights) @ slopes.T
