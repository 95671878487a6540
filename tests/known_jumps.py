"""A jump diffusion with known parameters, simulated without Caudal's own simulator."""

import numpy as np

from tests.builders import daily_data, run

TRUTH = {
    "mean_reversion_least_squares": 0.15,
    "level_weight_estimate": 0.7,
    "omega": 0.00025,
    "alpha1": 0.08,
    "beta1": 0.82,
    "jump_rate_up": 0.02,
    "jump_rate_down": 0.01,
}
DIFFUSION_SD = 0.05
SUNDAY = -0.07


def simulate(days, seed, jump_size=0.4):
    """Prices from Monday 1990-01-01, and each day's jump. Sizes are lognormal, of this mean."""
    speed, weight, omega, alpha, beta, up, down = TRUTH.values()
    generator = np.random.default_rng(seed)
    signs = generator.choice([1, -1, 0], days, p=[up, down, 1 - up - down])
    jumps = signs * jump_size * generator.lognormal(-(0.25**2) / 2, 0.25, days)
    drift = -(up - down) * jump_size / (1 - up - down)
    value, level, variance, logs = 0.0, 0.0, DIFFUSION_SD**2, []
    for jump, normal in zip(jumps, generator.standard_normal(days), strict=True):
        diffusion = np.sqrt(variance) * normal
        value += speed * (weight * level - value) + (jump or drift + diffusion)
        level = 0.9 * level + 0.1 * value
        if not jump:
            variance = omega + alpha * diffusion**2 + beta * variance
        logs.append(value)
    weekly = np.where(np.arange(days) % 7 == 6, SUNDAY, -SUNDAY / 6)
    return 100 * np.exp(np.array(logs) + weekly), jumps


def refit(prices):
    dataset = {"test.price": daily_data(prices, start="1990-01-01")}
    options = {"window_days": len(prices), "level_caution": 0, "paths": 1000, "months": 1}
    return run(
        "jump-diffusion", dataset, "test.price", transform="log", **options
    ).estimate.selected
