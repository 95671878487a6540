"""Whittle's approximate likelihood: of the mean, and of GARCH lags from squared residuals."""

import math

import numpy as np
from scipy import fft

from caudal.arrays import Floats
from caudal.estimation.mean import MeanEquation
from caudal.estimation.optimiser import Evaluation
from caudal.estimation.specification import Mean, Variance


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


class WhittleOfSquares:
    """Whittle's objective for a GARCH's alphas and betas (Giraitis and Robinson, 2001).

    With v = e^2 - h, which is white noise, the squared shocks follow an ARMA process:

        e[t]^2 = omega + sum of (alpha_i + beta_i) e[t-i]^2 + v[t] - sum of beta_j v[t-j]

    Parameters are the variance's and then the law's. Only alphas and betas affect the value.
    """

    def __init__(self, variance: Variance, residuals: Floats, size: int) -> None:
        alphas, betas = variance.arch_order, variance.garch_order
        order = max(alphas, betas)
        arma = MeanEquation(Mean.arima(order, 0, betas, constant=False))
        self._whittle = Whittle(arma, residuals**2)
        self._to_arma = np.zeros((order + betas, size))
        self._to_arma[:order, 1 : 1 + alphas] = np.eye(order, alphas)
        by_beta = np.vstack([np.eye(order, betas), -np.eye(betas)])
        self._to_arma[:, 1 + alphas : 1 + alphas + betas] = by_beta

    def __call__(self, parameters: Floats) -> Evaluation:
        to_arma = self._to_arma
        value, gradient, curvature = self._whittle(to_arma @ parameters)
        return value, gradient @ to_arma, to_arma.T @ curvature @ to_arma
