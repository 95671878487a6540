"""A trust-region Newton method on a box.

The objective supplies a cheap curvature (Gauss-Newton or scoring). What that leaves out of the
Hessian is learnt from the gradients, as in Dennis, Gay and Welsch's NL2SOL.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from caudal.arrays import Floats, Integers
from caudal.estimation.compilers import compiled
from caudal.estimation.constraints import Space

Evaluation = tuple[float, Floats, Floats]
Objective = Callable[[Floats], Evaluation]
"""Parameters to a negative log-likelihood, its gradient and its approximate Hessian."""

TOLERANCE = 1e-9
"""The search ends when a full step promises less log-likelihood than this."""

_MOST_STEPS = 400
_LEAST_DAMPING = 1e-11
# A likelihood with corners (GED) or a flat ridge stops every step before the gradient vanishes.
_STALL_STEPS = 15
_STALL_GAIN = 1e-4
_NEGLIGIBLE_GAIN = 0.5


class Optimum(NamedTuple):
    """Where a search ended: the parameters, their point in the box, and the objective's value."""

    parameters: Floats
    point: Floats
    value: float
    converged: bool


def evaluate(objective: Objective, space: Space, point: Floats) -> Evaluation:
    """The objective in the box's coordinates. A point with no finite value has an infinite one."""
    parameters, jacobian = space.expand(point)
    value, gradient, curvature = objective(parameters)
    return _pull_back(value, gradient, curvature, space.free, jacobian)


def minimise(
    objective: Objective,
    space: Space,
    start: Floats,
    tolerance: float = TOLERANCE,
    known: Optimum | None = None,
) -> Optimum:
    """Minimise the objective over the space, from the parameters `start`.

    A search that is about to reach the `known` optimum again stops, and returns that one.
    """
    point, lower, upper = space.contract(start), space.lower, space.upper
    value, gradient, curvature = evaluate(objective, space, point)
    learnt = np.zeros_like(curvature)
    trust, radius, history = 0.0, math.inf, [value]
    converged, goal = False, known if known and known.converged else None
    while math.isfinite(value) and len(history) < _MOST_STEPS:
        trial, promised, length, damped = _propose(
            point, gradient, curvature, learnt, trust, lower, upper, radius
        )
        if promised < tolerance and not damped:
            point, converged = trial, True
            break
        if goal and value > goal.value and _is_near(goal.point, trial, curvature):
            return goal
        stalled = len(history) > _STALL_STEPS and (
            history[-_STALL_STEPS] - value < max(_STALL_GAIN, tolerance)
        )
        if stalled or promised < 1e-3 * tolerance:
            within_reach = _propose(point, gradient, curvature, learnt, 0.0, lower, upper, 1.0)[1]
            converged = within_reach < _NEGLIGIBLE_GAIN
            if converged or promised < 1e-3 * tolerance:
                break
        new_value, new_gradient, new_curvature = evaluate(objective, space, trial)
        gain = value - new_value
        if math.isfinite(gain):
            trust = _learn(
                trial - point, gain, gradient, new_gradient, curvature, new_curvature, learnt
            )
        if math.isinf(radius):
            radius = 2 * length
        if gain < 0.25 * promised:
            radius = length * (0.5 if gain > -promised else 0.25)
        elif gain > 0.7 * promised:
            radius = max(radius, 2.5 * length)
        if gain > 0:
            point, value, gradient, curvature = trial, new_value, new_gradient, new_curvature
        history.append(value)
    return Optimum(space.expand(point)[0], point, value, converged)


@compiled
def _is_near(point: Floats, trial: Floats, curvature: Floats) -> bool:
    """Whether they are within a standard error per coordinate."""
    distance = 0.0
    for i in range(len(point)):
        for j in range(len(point)):
            distance += (trial[i] - point[i]) * curvature[i, j] * (trial[j] - point[j])
    return distance < len(point)


@compiled
def _pull_back(
    value: float, gradient: Floats, curvature: Floats, free: Integers, jacobian: Floats
) -> Evaluation:
    size = len(free)
    slope, half, full = np.zeros(size), np.zeros((size, size)), np.zeros((size, size))
    for i in range(size):
        for a in range(size):
            if jacobian[i, a] != 0:
                slope[a] += jacobian[i, a] * gradient[free[i]]
                for j in range(size):
                    half[a, j] += jacobian[i, a] * curvature[free[i], free[j]]
    check = value
    for a in range(size):
        for j in range(size):
            for b in range(size):
                full[a, b] += half[a, j] * jacobian[j, b]
        check += slope[a] + full[a, a]
    return (value if math.isfinite(check) else math.inf), slope, full


@compiled
def _learn(
    step: Floats,
    gain: float,
    gradient: Floats,
    new_gradient: Floats,
    curvature: Floats,
    new_curvature: Floats,
    learnt: Floats,
) -> float:
    """Update `learnt` in place. Returns 1 if it helped to predict this step's gain, else 0."""
    size = len(step)
    change, missing, explained = np.zeros(size), np.zeros(size), np.zeros(size)
    plain = along = wanted = had = 0.0
    for i in range(size):
        change[i] = missing[i] = new_gradient[i] - gradient[i]
        plain -= gradient[i] * step[i]
        for j in range(size):
            missing[i] -= 0.5 * (curvature[i, j] + new_curvature[i, j]) * step[j]
            explained[i] += learnt[i, j] * step[j]
            plain -= 0.5 * step[i] * curvature[i, j] * step[j]
        along += change[i] * step[i]
        wanted += missing[i] * step[i]
        had += explained[i] * step[i]
    if along > 0 and gain > -abs(plain):
        shrink = min(1.0, abs(wanted / had)) if had != 0 else 1.0
        excess = (wanted - shrink * had) / along
        for i in range(size):
            missing[i] -= shrink * explained[i]
        for i in range(size):
            for j in range(size):
                update = missing[i] * change[j] + change[i] * (missing[j] - excess * change[j])
                learnt[i, j] = shrink * learnt[i, j] + update / along
    return 1.0 if abs(plain - 0.5 * had - gain) <= abs(plain - gain) else 0.0


@compiled
def _solve(
    model: Floats, damping: float, gradient: Floats, pinned: Floats, step: Floats, factor: Floats
) -> bool:
    """The damped Newton step of the coordinates not pinned, by Cholesky. False if indefinite."""
    size = len(step)
    for i in range(size):
        if pinned[i]:
            continue
        right = -gradient[i]
        for j in range(size):
            if pinned[j]:
                right -= model[i, j] * step[j]
                factor[i, j] = 0.0
            elif j <= i:
                total = model[i, j] + (damping if i == j else 0.0)
                for k in range(j):
                    total -= factor[i, k] * factor[j, k]
                if j < i:
                    factor[i, j] = total * factor[j, j]
                    right -= factor[i, j] * step[j]
                elif total > 0:
                    factor[i, i] = 1 / math.sqrt(total)
                else:
                    return False
        step[i] = right * factor[i, i]
    _substitute_back(factor, pinned, step)
    return True


@compiled
def _substitute_back(factor: Floats, pinned: Floats, step: Floats) -> None:
    for i in range(len(step) - 1, -1, -1):
        if not pinned[i]:
            step[i] *= factor[i, i]
            for j in range(i):
                step[j] -= factor[i, j] * step[i]


@compiled
def _step_in_box(
    model: Floats, damping: float, gradient: Floats, room: Floats, step: Floats, factor: Floats
) -> float:
    """Walk towards the Newton step, pinning each coordinate that meets a wall. Gives its length."""
    size = len(step)
    pinned, reached = np.zeros(size), np.zeros(size)
    for i in range(size):
        step[i] = 0.0
        pinned[i] = room[0 if gradient[i] > 0 else 1, i] == 0
    while _solve(model, damping, gradient, pinned, step, factor):
        share, blocker, wall, length = 1.0, -1, 0.0, 0.0
        for i in range(size):
            allowed = min(max(step[i], room[0, i]), room[1, i])
            length += step[i] ** 2
            if allowed != step[i] and (allowed - reached[i]) / (step[i] - reached[i]) <= share:
                share, blocker, wall = (allowed - reached[i]) / (step[i] - reached[i]), i, allowed
        if blocker < 0:
            return math.sqrt(length)
        for i in range(size):
            reached[i] += share * (step[i] - reached[i])
        pinned[blocker], step[blocker] = 1.0, wall
    return math.nan


@compiled
def _propose(
    point: Floats,
    gradient: Floats,
    curvature: Floats,
    learnt: Floats,
    trust: float,
    lower: Floats,
    upper: Floats,
    radius: float,
) -> tuple[Floats, float, float, bool]:
    """The next point, the gain it promises, its distance, and whether the radius held it back."""
    size = len(point)
    unit, slope, step = np.zeros(size), np.zeros(size), np.zeros(size)
    model, factor, room = np.zeros((size, size)), np.zeros((size, size)), np.zeros((2, size))
    for i in range(size):
        unit[i] = math.sqrt(max(curvature[i, i], 1e-8))
        slope[i] = gradient[i] / unit[i]
        room[0, i], room[1, i] = (lower[i] - point[i]) * unit[i], (upper[i] - point[i]) * unit[i]
        for j in range(i + 1):
            entry = (curvature[i, j] + trust * learnt[i, j]) / (unit[i] * unit[j])
            model[i, j] = model[j, i] = entry
    length = _step_in_box(model, _LEAST_DAMPING, slope, room, step, factor)
    damped = not length <= radius
    if damped:
        little, much = _LEAST_DAMPING, 1e13
        for _ in range(8):
            middle = math.sqrt(little * much)
            if _step_in_box(model, middle, slope, room, step, factor) <= radius:
                much = middle
            else:
                little = middle
        length = _step_in_box(model, much, slope, room, step, factor)
    trial, promised = point.copy(), 0.0
    for i in range(size):
        inside = point[i] + step[i] / unit[i]
        trial[i] = lower[i] if step[i] <= room[0, i] else min(inside, upper[i])
        trial[i] = upper[i] if step[i] >= room[1, i] else max(trial[i], lower[i])
        promised -= slope[i] * step[i]
        for j in range(size):
            promised -= 0.5 * step[i] * model[i, j] * step[j]
    return trial, promised, length, damped
