"""Moving R and the intensity p together over a run of days, given the precisions.

The Poisson term is replaced by its quadratic at `state.centre`, which makes the block Gaussian.
Eliminating p leaves a five-band system for R. A Metropolis test corrects for the replacement.
"""

import math

import numpy as np

from rtflow.core.jit import helper
from rtflow.core.types import Array
from rtflow.models.robust.state import State, second_difference

# Rows of the scratch array. Day t is column t + 2, so that the bands can read past either end.
_PIVOT, _NEAR, _FAR, _FORWARD, _STEP, _INTENSITY = range(6)
SCRATCH_ROWS = 6


@helper
def _quadratic(count: float, centre: float) -> tuple[float, float]:
    """Curvature and minimum of the quadratic that matches p - Z ln p at the centre."""
    return count / (centre * centre), centre * (2.0 - centre / count)


@helper
def _factorise(state: State, first: int, stop: int, scratch: Array) -> bool:
    """Factor R's precision as L D Lᵀ and solve L y = -gradient. False if rounding breaks that."""
    r, bend = state.r, state.bend_precision
    days = len(state.counts)
    pivot_1 = pivot_2 = inverse_1 = inverse_2 = near_1 = forward_1 = forward_2 = 0.0
    for day in range(first, stop):
        weight, target = state.outlier_precision[day], state.intensity[day]
        if state.centre[day] > 0.0:
            curvature, target = _quadratic(state.counts[day], state.centre[day])
            weight *= curvature / (weight + curvature)
        phi = state.infectiousness[day]
        pull = weight * phi * (target - phi * r[day + 2]) - bend[day] * second_difference(r, day)
        if day + 1 < days:
            pull += 2.0 * bend[day + 1] * second_difference(r, day + 1)
        if day + 2 < days:
            pull -= bend[day + 2] * second_difference(r, day + 2)
        far = bend[day] * inverse_2
        near = (-2.0 * (bend[day] + bend[day + 1]) - far * pivot_2 * near_1) * inverse_1
        diagonal = weight * phi * phi + bend[day] + 4.0 * bend[day + 1] + bend[day + 2]
        pivot = diagonal - near * near * pivot_1 - far * far * pivot_2
        if not pivot > 0.0:
            return False
        inverse = 1.0 / pivot
        forward = pull - near * forward_1 - far * forward_2
        scratch[_PIVOT, day + 2], scratch[_FORWARD, day + 2] = inverse, forward
        scratch[_NEAR, day + 2], scratch[_FAR, day + 2] = near, far
        pivot_2, inverse_2, forward_2 = pivot_1, inverse_1, forward_1
        pivot_1, inverse_1, forward_1, near_1 = pivot, inverse, forward, near
    return True


@helper
def _propose_r(state: State, first: int, stop: int, relax: float, scratch: Array, rng: np.random.Generator) -> bool:
    """An over-relaxed step of R, by solving back through Lᵀ. False if it makes R negative."""
    noise = math.sqrt(1.0 - relax * relax)
    step_1 = step_2 = 0.0
    for day in range(stop - 1, first - 1, -1):
        inverse = scratch[_PIVOT, day + 2]
        step = (1.0 + relax) * scratch[_FORWARD, day + 2] * inverse + noise * math.sqrt(inverse) * rng.standard_normal()
        step -= scratch[_NEAR, day + 3] * step_1 + scratch[_FAR, day + 4] * step_2
        if state.r[day + 2] + step < 0.0:
            return False
        scratch[_STEP, day + 2] = step
        step_1, step_2 = step, step_1
    return True


@helper
def _propose_intensity(
    state: State, first: int, stop: int, relax: float, scratch: Array, rng: np.random.Generator
) -> float:
    """Over-relax p around its mean given R. Returns the log acceptance ratio of the whole block."""
    log_ratio = 0.0
    for day in range(first, stop):
        old = new = state.intensity[day]
        if state.centre[day] > 0.0:
            count, weight, phi = state.counts[day], state.outlier_precision[day], state.infectiousness[day]
            curvature, target = _quadratic(count, state.centre[day])
            variance = 1.0 / (weight + curvature)
            mean = (weight * phi * state.r[day + 2] + curvature * target) * variance
            new = mean + weight * phi * variance * scratch[_STEP, day + 2] - relax * (old - mean)
            new += math.sqrt((1.0 - relax * relax) * variance) * rng.standard_normal()
            if new <= 0.0:
                return -math.inf
            log_ratio += count * math.log(new / old) + (new - old) * (curvature * (0.5 * (new + old) - target) - 1.0)
        scratch[_INTENSITY, day + 2] = new
    return log_ratio


@helper
def update_block(state: State, first: int, stop: int, relax: float, scratch: Array, rng: np.random.Generator) -> bool:
    """Update days `first` to `stop` - 1. Returns whether the move was accepted."""
    if not (_factorise(state, first, stop, scratch) and _propose_r(state, first, stop, relax, scratch, rng)):
        return False
    if not _propose_intensity(state, first, stop, relax, scratch, rng) > -rng.standard_exponential():
        return False
    for day in range(first, stop):
        state.r[day + 2] += scratch[_STEP, day + 2]
        state.intensity[day] = scratch[_INTENSITY, day + 2]
    return True


@helper
def recentre(state: State) -> None:
    """Move p to its conditional mode on the days where it joins the block, and expand there.

    On other days p is better updated alone: the quadratic is poor at small counts, and needless
    where an outlier costs too little to tie p to R.
    """
    for day in range(len(state.counts)):
        count, weight = state.counts[day], state.outlier_precision[day]
        state.centre[day] = 0.0
        if count >= 30.0 and state.penalties[1] ** 2 * count > 0.25:
            half = 0.5 * (state.infectiousness[day] * state.r[day + 2] - 1.0 / weight)
            state.centre[day] = state.intensity[day] = half + math.sqrt(half * half + count / weight)
