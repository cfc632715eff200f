"""Exact MCMC for the momentum model, fast enough for a hundred thousand fits. docs/models.md explains it."""

import math
from typing import NamedTuple

import numpy as np

from rtflow.core import renewal
from rtflow.core.jit import helper, kernel
from rtflow.core.types import Array
from rtflow.core.vector_log import log
from rtflow.models.momentum.model import Draws, Model, draw_momentum

SIDE_BY_SIDE = 64  # chains. Each step is one vectorised loop over them, and so many still fit the processor's cache.
STEP = 2.2  # A proposal's sd, over the posterior's. About this is best in one dimension.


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
    weights, prior = np.asarray(model.weights, float), (float(model.prior_shape), float(model.prior_scale))
    settings = (
        weights,
        max(counts.shape[1] - model.window, 0),
        float(model.dispersion),
        *prior,
        warmup,
        thin,
        paper,
        rng,
    )
    r, momentum = np.empty((len(counts), draws)), np.empty((len(counts), draws, counts.shape[1]))
    for first in range(0, len(counts), SIDE_BY_SIDE):
        rows = slice(first, first + SIDE_BY_SIDE)
        _run(_start(model, counts[rows], observed[rows]), r[rows], momentum[rows], *settings)
    momentum[..., -1] = draw_momentum(np.broadcast_to(counts[:, -1:], r.shape), r, model.dispersion, rng)
    return Draws(r, momentum)


class _Chains(NamedTuple):
    """Arrays are (day, chain), or hold one value for each chain."""

    shapes: Array  # k I_s, and 0 on the last day, whose θ the data cannot see
    cases: Array  # I_t on days in the likelihood, and 0 on others
    exposure: Array  # how much of θ_s falls on days in the likelihood
    steps: Array  # the sd of each proposal for ln θ
    momentum: Array  # θ
    log_momentum: Array  # kept apart, since θ underflows when k I is tiny
    expected: Array  # Σ w θ
    r: Array
    all_cases: Array
    shape: Array  # Given θ, R is inverse gamma with this shape and scale.
    scale: Array


def _start(model: Model, counts: Array, observed: Array) -> _Chains:
    """Chains at θ = R I, with R near its estimate, and proposals scaled to the curvature there."""
    reach = renewal.infectiousness(np.eye(counts.shape[1]), model.weights)  # of each day's θ, on each later day
    cases, exposure = np.nan_to_num(observed.T), reach @ np.isfinite(observed.T)
    parents = np.vstack([counts.T[:-1].clip(min=0), np.zeros(len(counts))])
    r = (cases.sum(axis=0) + 1) / ((exposure * parents).sum(axis=0) + model.prior_shape / model.prior_scale)
    shapes, momentum = model.dispersion * parents, r * parents
    expected = reach.T @ momentum
    with np.errstate(divide="ignore", invalid="ignore"):
        curvature = shapes + momentum**2 * (reach**2 @ np.where(cases > 0, cases / expected**2, 0))
        steps, logs = np.where(parents > 0, STEP / np.sqrt(curvature), 0), np.log(momentum)
    by_chain = (r, cases.sum(axis=0), model.prior_shape + shapes.sum(axis=0), np.zeros(len(r)))
    return _Chains(*map(np.ascontiguousarray, (shapes, cases, exposure, steps, momentum, logs, expected, *by_chain)))


@helper
def _refresh(chains: _Chains, weights: Array, first: int, dispersion: float, prior_scale: float) -> None:
    """Recompute the sums over θ, so that rounding cannot build up. The likelihood begins on day `first`."""
    days, count = chains.cases.shape
    for chain in range(count):
        chains.scale[chain] = prior_scale
    for day in range(days):
        for chain in range(count):
            chains.scale[chain] += dispersion * chains.momentum[day, chain]
    for day in range(first, days):
        expected = chains.expected[day]
        for chain in range(count):  # A day without cases gets a large, harmless value.
            expected[chain] = 0.0 if chains.cases[day, chain] > 0.0 else 1e100
        for lag in range(min(len(weights), day)):
            weight, momentum = weights[lag], chains.momentum[day - lag - 1]
            for chain in range(count):
                expected[chain] += weight * momentum[chain]


@helper
def _update_momentum(
    chains: _Chains, weights: Array, first: int, dispersion: float, paper: bool, room: Array, rng: np.random.Generator
) -> None:
    """One Metropolis step for each ln θ, given R (the paper's) or with R integrated out. A NaN rejects the move."""
    (days, count), move, proposed, change, gain = chains.cases.shape, room[0], room[1], room[2], room[3]
    for day in range(days - 1):
        momentum, logs, steps = chains.momentum[day], chains.log_momentum[day], chains.steps[day]
        for chain in range(count):
            move[chain] = steps[chain] * rng.standard_normal()
            proposed[chain] = math.exp(logs[chain] + move[chain])
            gain[chain] = rng.standard_exponential()
        for chain in range(count):
            change[chain] = proposed[chain] - momentum[chain]
            gain[chain] += chains.shapes[day, chain] * move[chain] - chains.exposure[day, chain] * change[chain]
        for chain in range(count):
            given_r = dispersion * change[chain] / chains.r[chain]
            without_r = chains.shape[chain] * log(1.0 + dispersion * change[chain] / chains.scale[chain])
            gain[chain] -= given_r if paper else without_r

        start, stop = max(day + 1, first), min(day + 1 + len(weights), days)
        for later in range(start, stop):
            weight, cases, expected = weights[later - day - 1], chains.cases[later], chains.expected[later]
            for chain in range(count):
                gain[chain] += cases[chain] * log(1.0 + weight * change[chain] / expected[chain])

        for chain in range(count):
            accepted = gain[chain] > 0.0
            change[chain] = change[chain] if accepted else 0.0
            momentum[chain] = proposed[chain] if accepted else momentum[chain]
            logs[chain] += move[chain] if accepted else 0.0
        for chain in range(count):
            chains.scale[chain] += dispersion * change[chain]
        for later in range(start, stop):
            weight, expected = weights[later - day - 1], chains.expected[later]
            for chain in range(count):
                expected[chain] += weight * change[chain]


@helper
def _moved_r(r: float, power: float, rate: float, prior_scale: float, rng: np.random.Generator) -> float:
    """A Metropolis step on the density R^(power - 1) exp(-rate R - prior_scale / R)."""
    # A gamma with the same mode in ln R, and heavier tails.
    shape = 0.5 * (power + math.sqrt(power * power + 4.0 * rate * prior_scale))
    if not shape > 0.1:
        return r
    proposed = rng.standard_gamma(shape) / rate
    gain = (power - shape) * math.log(proposed / r) - prior_scale * (1.0 / proposed - 1.0 / r)
    return proposed if gain > -rng.standard_exponential() else r


@helper
def _rescale(chains: _Chains, prior_shape: float, prior_scale: float, room: Array, rng: np.random.Generator) -> None:
    """Move R with θ / R held fixed."""
    (days, count), exposed, factor, log_factor = chains.cases.shape, room[0], room[1], room[2]
    for chain in range(count):
        exposed[chain] = 0.0
    for day in range(days):
        for chain in range(count):
            exposed[chain] += chains.exposure[day, chain] * chains.momentum[day, chain]
    for chain in range(count):
        r = chains.r[chain]
        chains.r[chain] = _moved_r(r, chains.all_cases[chain] - prior_shape, exposed[chain] / r, prior_scale, rng)
        factor[chain] = chains.r[chain] / r
        log_factor[chain] = math.log(factor[chain])
    for day in range(days):
        for chain in range(count):
            chains.momentum[day, chain] *= factor[chain]
            chains.log_momentum[day, chain] += log_factor[chain]


@kernel
def _run(
    chains: _Chains,
    kept_r: Array,
    kept_momentum: Array,
    weights: Array,
    first: int,
    dispersion: float,
    prior_shape: float,
    prior_scale: float,
    warmup: int,
    thin: int,
    paper: bool,
    rng: np.random.Generator,
) -> None:
    """Fills in the draws of R as (chain, draw), and of θ as (chain, draw, day)."""
    count, draws, days = kept_momentum.shape
    room = np.empty((4, count))
    for sweep in range(-warmup, draws * thin):
        _refresh(chains, weights, first, dispersion, prior_scale)
        _update_momentum(chains, weights, first, dispersion, paper, room, rng)
        for chain in range(count):
            chains.r[chain] = chains.scale[chain] / rng.standard_gamma(chains.shape[chain])
        if not paper:
            _rescale(chains, prior_shape, prior_scale, room, rng)
        if sweep >= 0 and sweep % thin == thin - 1:
            for chain in range(count):
                kept_r[chain, sweep // thin] = chains.r[chain]
                for day in range(days):
                    kept_momentum[chain, sweep // thin, day] = chains.momentum[day, chain]
