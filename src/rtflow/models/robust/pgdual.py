"""The paper's sampler (PGdual, inside Algorithm 1), kept as the baseline for the tuned one.

It alternates proximal Langevin proposals on the bends DR + δ and on O, each with a Metropolis test.
"""

import math

import numpy as np

from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array
from rtflow.models.robust.problem import Path, Problem
from rtflow.models.robust.state import draw_penalty

TARGET_ACCEPTANCE = 0.25
_BENDS, _OUTLIERS = 0, 1


def trace(
    problem: Problem, start: Path, rng: np.random.Generator, iterations: Array, burn_in: int
) -> tuple[Array, Array, Array]:
    """R, O and λ after each of the given numbers of iterations. Step sizes adapt until `burn_in`."""
    data = np.array([problem.counts, problem.infectiousness], dtype=float)
    point = np.array([problem.bends(start.r), start.outliers])
    earlier, stops = np.array(problem.earlier_r), iterations.astype(np.int64)
    return _run(data, earlier, point, problem.prior_shapes, problem.penalties, stops, burn_in, rng)


@helper
def _poisson_term(data: Array, earlier: Array, point: Array, r: Array, gradient: Array) -> float:
    """Σ p - Z ln p, infinite outside the domain. Fills in R, and the gradient in both blocks."""
    days = data.shape[1]
    before, last, total = earlier[0], earlier[1], 0.0
    for day in range(days):
        before, last = last, 4.0 * point[_BENDS, day] + 2.0 * last - before
        intensity = last * data[1, day] + point[_OUTLIERS, day]
        if last < 0.0 or intensity <= 0.0:
            return math.inf
        r[day] = last
        total += intensity - data[0, day] * math.log(intensity)
        gradient[_OUTLIERS, day] = 1.0 - data[0, day] / intensity
    once = twice = 0.0
    for day in range(days - 1, -1, -1):
        once += gradient[_OUTLIERS, day] * data[1, day]
        twice += once
        gradient[_BENDS, day] = 4.0 * twice
    return total


@helper
def _drift(value: float, gradient: float, step: float, penalty: float) -> float:
    """A gradient step on the Poisson term, soft-thresholded for the L1 penalty."""
    moved = value - step * gradient
    return math.copysign(max(abs(moved) - step * penalty, 0.0), moved)


@helper
def _copy(source: Array, target: Array) -> None:
    for day in range(source.shape[1]):
        target[_BENDS, day], target[_OUTLIERS, day] = source[_BENDS, day], source[_OUTLIERS, day]


@kernel
def _run(
    data: Array,
    earlier: Array,
    point: Array,
    prior_shapes: Array,
    prior_means: Array,
    stops: Array,
    burn_in: int,
    rng: np.random.Generator,
) -> tuple[Array, Array, Array]:
    days = data.shape[1]
    kept_r, kept_outliers = np.empty((len(stops), days)), np.empty((len(stops), days))
    kept_penalties, kept = np.empty((len(stops), 2)), 0
    r, gradient, new_point, new_gradient = np.empty(days), point.copy(), point.copy(), point.copy()
    penalties, steps = prior_means.copy(), 0.01 / prior_means**2
    energy = _poisson_term(data, earlier, point, r, gradient)
    for iteration in range(stops[-1]):
        for block in (_BENDS, _OUTLIERS):
            step, penalty, log_ratio = steps[block], penalties[block], 0.0
            _copy(point, new_point)
            for day in range(days):
                noise = rng.standard_normal()
                centre = _drift(point[block, day], gradient[block, day], step, penalty)
                new_point[block, day] = centre + math.sqrt(2.0 * step) * noise
                log_ratio += 0.5 * noise * noise + penalty * (abs(point[block, day]) - abs(new_point[block, day]))
            new_energy = _poisson_term(data, earlier, new_point, r, new_gradient)
            for day in range(days):
                back = point[block, day] - _drift(new_point[block, day], new_gradient[block, day], step, penalty)
                log_ratio -= back * back / (4.0 * step)
            accepted = log_ratio + energy - new_energy > -rng.standard_exponential()
            if accepted:
                point, new_point, gradient, new_gradient, energy = new_point, point, new_gradient, gradient, new_energy
            if iteration < burn_in:
                steps[block] *= math.exp((accepted - TARGET_ACCEPTANCE) / math.sqrt(10.0 + iteration))
        if prior_shapes[0] > 0.0:
            for block in (_BENDS, _OUTLIERS):
                size = 0.0
                for day in range(days):
                    size += abs(point[block, day])
                penalties[block] = draw_penalty(size, days, prior_shapes[block], prior_means[block], rng)
        if iteration + 1 == stops[kept]:
            _poisson_term(data, earlier, point, r, new_gradient)
            for day in range(days):
                kept_r[kept, day], kept_outliers[kept, day] = r[day], point[_OUTLIERS, day]
            kept_penalties[kept, 0], kept_penalties[kept, 1] = penalties[0], penalties[1]
            kept += 1
    return kept_r, kept_outliers, kept_penalties
