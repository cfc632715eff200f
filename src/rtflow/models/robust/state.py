"""The state of one chain of the tuned sampler, and the updates of its scales and penalties.

Each Laplace prior is a mixture of Gaussians. Given the mixing precisions, the prior on R and O
is Gaussian with a banded precision matrix.
"""

import math
from typing import NamedTuple

import numpy as np

from rtflow.core.jit import helper
from rtflow.core.types import Array


class State(NamedTuple):
    counts: Array  # Z
    infectiousness: Array  # Φ
    r: Array  # R_-1, R_0, R_1, ...: day t is r[t + 2]
    intensity: Array  # p = RΦ + O
    penalties: Array  # λ_R, λ_O
    bend_precision: Array  # of R's second difference; two zeros follow the last day
    outlier_precision: Array
    centre: Array  # where the Poisson term is expanded; 0 on days whose p is updated alone


@helper
def second_difference(r: Array, day: int) -> float:
    """4 (DR + δ) on one day."""
    return r[day + 2] - 2.0 * r[day + 1] + r[day]


@helper
def outlier(state: State, day: int) -> float:
    return state.intensity[day] - state.infectiousness[day] * state.r[day + 2]


@helper
def _next_precisions(precisions: Array, values: Array, rate: float, relax: float, rng: np.random.Generator) -> None:
    """Update the precisions of Laplace(rate) values, whose conditionals are inverse Gaussian.

    With `ratio` a precision over its conditional mean, √size (ratio - 1) / √ratio is a standard
    normal tilted by 1 / (1 + ratio). That normal is over-relaxed, and the tilt is the Metropolis
    test. At `relax` 0 the draw is exact and ignores the old precision.
    """
    days = len(values)
    normals, uniforms = np.empty(days), np.empty(days)
    for day in range(days):  # Drawn first, so that the loop below is vectorised.
        normals[day], uniforms[day] = rng.standard_normal(), rng.random()
    for day in range(days):
        size = max(rate * abs(values[day]), 1e-9)
        mean = rate * rate / size
        ratio = precisions[day] / mean
        step = normals[day] * math.sqrt((1.0 - relax * relax) / size) - relax * (ratio - 1.0) / math.sqrt(ratio)
        larger = (0.5 * (abs(step) + math.sqrt(step * step + 4.0))) ** 2
        proposed = larger if step > 0.0 else 1.0 / larger
        if relax == 0.0:
            ratio = larger if uniforms[day] * (1.0 + larger) < 1.0 else 1.0 / larger
        elif uniforms[day] * (1.0 + proposed) < 1.0 + ratio:
            ratio = proposed
        precisions[day] = mean * ratio


@helper
def update_precisions(state: State, relax: float, rng: np.random.Generator) -> None:
    values = np.empty(len(state.counts))
    for day in range(len(values)):
        values[day] = second_difference(state.r, day)
    _next_precisions(state.bend_precision, values, state.penalties[0] / 4.0, relax, rng)
    for day in range(len(values)):
        values[day] = outlier(state, day)
    _next_precisions(state.outlier_precision, values, state.penalties[1], relax, rng)


@helper
def draw_penalty(size: float, days: int, prior_shape: float, prior_mean: float, rng: np.random.Generator) -> float:
    """Eq. 13: λ given the 1-norm of what it penalises."""
    return rng.standard_gamma(days + prior_shape) / (size + prior_shape / prior_mean)


@helper
def update_penalties(state: State, prior_shapes: Array, prior_means: Array, rng: np.random.Generator) -> None:
    """Draw both λ with the precisions integrated out, so those must be drawn afresh next."""
    days = len(state.counts)
    bends = outliers = 0.0
    for day in range(days):
        bends += abs(second_difference(state.r, day)) / 4.0
        outliers += abs(outlier(state, day))
    state.penalties[0] = draw_penalty(bends, days, prior_shapes[0], prior_means[0], rng)
    state.penalties[1] = draw_penalty(outliers, days, prior_shapes[1], prior_means[1], rng)
