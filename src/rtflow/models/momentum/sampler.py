"""Exact MCMC for the momentum model, fast enough for a hundred thousand fits. docs/models.md explains it."""

import math
from typing import NamedTuple

import numpy as np

from rtflow.core import renewal
from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array
from rtflow.models.momentum.model import Draws, Model, draw_momentum


def sample(
    model: Model,
    counts: Array,
    rng: np.random.Generator,
    draws: int = 1000,
    warmup: int = 60,
    thin: int = 3,
    local: Array | None = None,
    paper: bool = False,
) -> Draws:
    """One chain for each row of `counts`, which has `model.span` days.

    `local` holds the cases that the model must explain, where some are imported or unknown (NaN).
    `paper` selects the paper's sampler, as a baseline.
    """
    counts = np.asarray(counts, dtype=float)
    observed = np.array(counts if local is None else local, dtype=float)
    # Nothing can explain a case with no case before it.
    observed[renewal.infectiousness(counts, model.weights) == 0] = np.nan
    observed[:, : -model.window] = np.nan
    prior = (float(model.dispersion), float(model.prior_shape), float(model.prior_scale))
    r, momentum = _run(counts, observed, np.asarray(model.weights, float), *prior, draws, warmup, thin, paper, rng)
    momentum[..., -1] = draw_momentum(np.broadcast_to(counts[:, -1:], r.shape), r, model.dispersion, rng)
    return Draws(r, momentum)


class _Chain(NamedTuple):
    shapes: Array  # k I_s, and 0 on the last day, whose θ the data cannot see
    cases: Array  # I_t on days in the likelihood, and 0 on others
    weights: Array
    exposure: Array  # how much of θ_s falls on days in the likelihood
    momentum: Array  # θ
    log_momentum: Array  # kept apart, since θ underflows when k I is tiny
    expected: Array  # Σ w θ
    steps: Array  # the sd of each proposal for ln θ


@helper
def _spread(chain: _Chain, day: int, change: float) -> None:
    """Add the effect of a change in one θ to Σ w θ. Unsigned indices let the loop be vectorised."""
    weights, expected, first = chain.weights, chain.expected, np.uintp(day + 1)
    for lag in range(np.uintp(len(weights))):
        expected[first + np.uintp(lag)] += weights[lag] * change


@helper
def _refresh(chain: _Chain) -> None:
    """Recompute Σ w θ, so that rounding cannot build up. A day without cases gets a large, harmless value."""
    for day in range(len(chain.cases)):
        chain.expected[day] = 0.0 if chain.cases[day] > 0.0 else 1e100
    for day in range(len(chain.momentum) - 1):
        _spread(chain, day, chain.momentum[day])


@helper
def _start(
    counts: Array, observed: Array, weights: Array, dispersion: float, prior_shape: float, prior_scale: float
) -> tuple[_Chain, float]:
    """A chain at θ = R I, with R near its estimate, and proposals scaled to the curvature there."""
    days, lags = len(counts), 8 * ((len(weights) + 7) // 8)  # Padded to whole vectors.
    by_day, reach = np.zeros((5, days)), np.zeros((2, days + lags))
    chain = _Chain(by_day[0], reach[0], np.zeros(lags), by_day[1], by_day[2], by_day[3], reach[1], by_day[4])
    for lag in range(len(weights)):
        chain.weights[lag] = weights[lag]
    cases = exposure = 0.0
    for day in range(days):
        if not math.isnan(observed[day]):
            chain.cases[day] = observed[day]
            cases += observed[day]
            for lag in range(1, min(len(weights), day) + 1):
                chain.exposure[day - lag] += weights[lag - 1]
                exposure += weights[lag - 1] * counts[day - lag]
    r = (cases + 1.0) / (exposure + prior_shape / prior_scale)
    for day in range(days - 1):
        if counts[day] > 0.0:
            chain.shapes[day], chain.momentum[day] = dispersion * counts[day], r * counts[day]
            chain.log_momentum[day] = math.log(chain.momentum[day])
    _refresh(chain)
    for day in range(days - 1):
        curvature = chain.shapes[day]
        for later in range(day + 1, min(day + len(weights) + 1, days)):
            if chain.cases[later] > 0.0:
                curvature += (
                    chain.cases[later] * (weights[later - day - 1] * chain.momentum[day] / chain.expected[later]) ** 2
                )
        chain.steps[day] = 2.2 / math.sqrt(curvature)
    return chain, r


@helper
def _likelihood_change(chain: _Chain, day: int, change: float) -> float:
    """The change in the log likelihood when θ on `day` grows by `change`. NaN rejects the move.

    Logs are most of the work. ln(1 + x) = 2 artanh(z) with z = x / (2 + x), whose series is
    vectorised, and good to 1e-12 while |z| < 0.3.
    """
    weights, cases, expected, first = chain.weights, chain.cases, chain.expected, np.uintp(day + 1)
    total, large = 0.0, 0
    for lag in range(np.uintp(len(weights))):
        shift = weights[lag] * change
        z = shift / (2.0 * expected[first + np.uintp(lag)] + shift)
        square = z * z
        tail = 1 / 11 + square * (1 / 13 + square * (1 / 15 + square * (1 / 17 + square / 19)))
        series = 1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7 + square * (1 / 9 + square * tail))))
        total += 2.0 * z * series * cases[first + np.uintp(lag)]
        large += not square < 0.09
    if large:
        total = 0.0
        for lag in range(len(weights)):
            if cases[day + 1 + lag] > 0.0:
                total += cases[day + 1 + lag] * math.log(1.0 + weights[lag] * change / expected[day + 1 + lag])
    return total - change * chain.exposure[day]


@helper
def _update_momentum(
    chain: _Chain, dispersion: float, shape: float, scale: float, r: float, paper: bool, rng: np.random.Generator
) -> float:
    """One Metropolis step for each ln θ, given R (the paper's) or with R integrated out.

    Given θ, R is inverse gamma with `shape` and `scale`. Returns the new scale.
    """
    for day in range(len(chain.momentum) - 1):
        if chain.shapes[day] > 0.0:
            step = chain.steps[day] * rng.standard_normal()
            proposed = math.exp(chain.log_momentum[day] + step)
            change = proposed - chain.momentum[day]
            prior = -dispersion * change / r if paper else -shape * math.log1p(dispersion * change / scale)
            if chain.shapes[day] * step + prior + _likelihood_change(chain, day, change) > -rng.standard_exponential():
                chain.momentum[day] = proposed
                chain.log_momentum[day] += step
                scale += dispersion * change
                _spread(chain, day, change)
    return scale


@helper
def _rescale(chain: _Chain, r: float, prior_shape: float, prior_scale: float, rng: np.random.Generator) -> float:
    """Move R with θ / R held fixed. Its conditional is R^(power - 1) exp(-rate R - prior_scale / R)."""
    power, rate = -prior_shape, 0.0
    for day in range(len(chain.momentum)):
        power += chain.cases[day]
        rate += chain.exposure[day] * chain.momentum[day] / r
    # A gamma with the same mode in ln R, and heavier tails.
    shape = 0.5 * (power + math.sqrt(power * power + 4.0 * rate * prior_scale))
    if not shape > 0.1:
        return r
    proposed = rng.standard_gamma(shape) / rate
    log_factor = math.log(proposed / r)
    if not (power - shape) * log_factor - prior_scale * (1.0 / proposed - 1.0 / r) > -rng.standard_exponential():
        return r
    for day in range(len(chain.momentum)):
        chain.momentum[day] *= proposed / r
        chain.log_momentum[day] += log_factor
    return proposed


@kernel
def _run(
    counts: Array,
    observed: Array,
    weights: Array,
    dispersion: float,
    prior_shape: float,
    prior_scale: float,
    draws: int,
    warmup: int,
    thin: int,
    paper: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    fits, days = counts.shape
    kept_r, kept_momentum = np.empty((fits, draws)), np.empty((fits, draws, days))
    for fit in range(fits):
        chain, r = _start(counts[fit], observed[fit], weights, dispersion, prior_shape, prior_scale)
        shape = prior_shape + chain.shapes.sum()
        for sweep in range(-warmup, draws * thin):
            scale = _update_momentum(
                chain, dispersion, shape, prior_scale + dispersion * chain.momentum.sum(), r, paper, rng
            )
            r = scale / rng.standard_gamma(shape)
            if not paper:
                r = _rescale(chain, r, prior_shape, prior_scale, rng)
            _refresh(chain)
            if sweep >= 0 and sweep % thin == thin - 1:
                kept_r[fit, sweep // thin] = r
                for day in range(days):
                    kept_momentum[fit, sweep // thin, day] = chain.momentum[day]
    return kept_r, kept_momentum
