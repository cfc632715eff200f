"""Approximate Bayesian computation for any simulator: by rejection, and sequentially."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from rtflow.core.errors import FitError
from rtflow.core.seeds import generator
from rtflow.core.types import Array

Priors = Mapping[str, Any]  # SciPy distributions, in the order of the parameters
Simulator = Callable[[Array, np.random.Generator], tuple[Array, Array]]  # parameters to (distances, paths)

BATCH = 5000
KEEP = 0.15  # The share of one generation that sets the next one's tolerance.
WIDEN = 1.3  # The proposal's variance, over the last generation's.
FROM_PRIOR = 0.05  # This share of proposals comes from the prior, which bounds the weights.


@dataclass(frozen=True)
class Sample:
    """Accepted parameters as (run, parameter), with weights that sum to 1."""

    parameters: Array
    distances: Array
    weights: Array
    simulations: int

    @property
    def tolerance(self) -> float:
        return float(self.distances.max())

    @property
    def ess(self) -> float:
        return float(1 / (self.weights**2).sum())

    def best(self, count: int) -> "Sample":
        """The `count` closest runs."""
        kept = np.argsort(self.distances, kind="stable")[:count]
        return Sample(
            self.parameters[kept], self.distances[kept], self.weights[kept] / self.weights[kept].sum(), self.simulations
        )


def rejection(simulate: Simulator, priors: Priors, runs: int, accept: float, seed: int) -> Sample:
    """The closest share `accept` of runs from the prior. Only their parameters are held in memory."""
    count, kept, distances = max(round(accept * runs), 2), np.empty((0, len(priors))), np.empty(0)
    for first in range(0, runs, BATCH):
        rng, size = generator(seed, "abc", first), min(BATCH, runs - first)
        parameters = np.column_stack([prior.rvs(size, random_state=rng) for prior in priors.values()])
        distance, _ = simulate(parameters, rng)
        kept, distances = np.vstack([kept, parameters]), np.concatenate([distances, distance])
        if len(distances) > count:
            closest = np.argpartition(distances, count)[:count]
            kept, distances = kept[closest], distances[closest]
    return Sample(kept, distances, np.full(len(kept), 1 / len(kept)), runs)


def rejection_with_paths(
    simulate: Simulator, priors: Priors, runs: int, accept: float, seed: int, most: int
) -> tuple[Sample, Array, Array]:
    """Also the parameters and paths of the first `most` accepted runs. Memory does not grow with `runs`.

    The tolerance is known only at the end, so each early batch keeps every run that could well be accepted.
    """
    kept: list[tuple[Array, Array, Array]] = []

    def keeping(parameters: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        distances, paths = simulate(parameters, rng)
        if len(kept) * BATCH * accept < _surely_above(most):
            closest = np.sort(np.argsort(distances)[: _surely_above(accept * len(distances))])
            kept.append((distances[closest], parameters[closest], paths[closest]))
        return distances, paths

    sample = rejection(keeping, priors, runs, accept, seed)
    distances, parameters, paths = map(np.concatenate, zip(*kept, strict=True))
    accepted = np.flatnonzero(distances <= sample.tolerance)[:most]
    return sample, parameters[accepted], paths[accepted]


def _surely_above(mean: float) -> int:
    """A number that a count with this mean passes less than once in a million times."""
    return round(mean + 6 * mean**0.5 + 6)


def sequential(
    simulate: Simulator,
    priors: Priors,
    tolerance: float,
    particles: int,
    budget: int,
    rng: np.random.Generator,
    least_ess: float = 0,
) -> Sample:
    """Population Monte Carlo down to `tolerance`, within `budget` simulations.

    It works on normal scores, where the prior is a standard normal. Each generation proposes from a
    Gaussian fitted to the closest runs of the last, and is weighted by prior over proposal. A few heavy weights can
    leave the last generation worth little, so it grows until it is worth `least_ess` draws.
    """
    prior = proposal = stats.multivariate_normal(np.zeros(len(priors)))
    level, spent = np.inf, 0
    scores, distances = np.empty((0, len(priors))), np.empty(0)
    while spent < budget:
        new = np.where(rng.random((particles, 1)) < FROM_PRIOR, prior.rvs(particles, rng), proposal.rvs(particles, rng))
        distance, spent = simulate(_from_scores(new, priors), rng)[0], spent + particles
        scores = np.vstack([scores, new[distance <= level]])
        distances = np.append(distances, distance[distance <= level])
        if len(distances) < particles:
            continue

        weights = 1 / (FROM_PRIOR + (1 - FROM_PRIOR) * np.exp(proposal.logpdf(scores) - prior.logpdf(scores)))
        if level <= tolerance:
            sample = Sample(_from_scores(scores, priors), distances, weights / weights.sum(), spent)
            if sample.ess >= least_ess:
                return sample
            continue

        level = max(float(np.quantile(distances, KEEP)), tolerance)
        scores, weights = scores[distances <= level], weights[distances <= level]
        proposal = stats.multivariate_normal(np.average(scores, 0, weights), WIDEN * np.cov(scores.T, aweights=weights))
        scores, distances = scores[:0], distances[:0]
    raise FitError(f"Sequential ABC did not reach the tolerance {tolerance:.4g} in {budget:,} simulations.")


def _from_scores(scores: Array, priors: Priors) -> Array:
    levels = special.ndtr(scores).clip(1e-12, 1 - 1e-12)
    return np.column_stack([prior.ppf(level) for prior, level in zip(priors.values(), levels.T, strict=True)])
