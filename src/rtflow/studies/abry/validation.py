"""Synthetic validation of the MAP and the tuned sampler."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rtflow.core import generation, renewal
from rtflow.core.diagnostics import Check
from rtflow.core.seeds import generator
from rtflow.core.summary import pooled
from rtflow.core.types import Array
from rtflow.models.robust import exact, mode, sampler
from rtflow.models.robust.problem import Problem

# Large counts exercise the joint block, and small ones the local moves against R = 0.
LARGE = Problem(np.array([420.0, 610.0, 380.0]), np.array([400.0, 420.0, 450.0]), (1.0, 1.05), 40.0, 0.05)
SMALL = Problem(np.array([2.0, 0.0, 5.0]), np.array([9.0, 7.0, 6.0]), (0.5, 0.3), 12.0, 0.3)
TINY_SERIES = {"large counts": LARGE, "small counts": SMALL, "learnt λ": replace(LARGE, prior_cv=(0.4, 0.3))}


def checks(seed: int) -> Iterator[Check]:
    """Agreement with quadrature, then recovery of a known R_t and known outliers."""
    for name, problem in TINY_SERIES.items():
        mean, sd = exact.moments(problem, top=3.6, points=120)
        draws = pooled(sampler.sample(problem, mode.solve(problem), generator(seed, "abry", name), draws=10_000).r)
        error = np.abs(draws.mean(axis=0) - mean) / sd
        yield Check(f"error of the mean against quadrature, in sd ({name})", error.max(), high=0.04)
        yield Check(f"relative error of the sd ({name})", np.abs(draws.std(axis=0) / sd - 1).max(), high=0.04)

    rng = generator(seed, "abry", "recovery")
    problem, true_r, true_outliers = outbreak(rng)
    best = mode.solve(problem)
    draws_of = sampler.sample(problem, best, rng, draws=500)
    r, outliers = pooled(draws_of.r).mean(axis=0), pooled(draws_of.outliers).mean(axis=0)
    planted = true_outliers != 0
    yield Check("the MAP's gap in the optimality conditions", exact.optimality_gap(problem, best), high=0.01)
    yield Check("mean absolute error of R_t", np.abs(r - true_r).mean(), high=0.03)
    # The L1 penalty shrinks each outlier by λ_O times its count: here by up to 12% of itself.
    yield Check(
        "worst relative error of an outlier", np.abs(outliers[planted] / true_outliers[planted] - 1).max(), high=0.3
    )
    yield Check("largest false outlier, over its count", np.abs(outliers / problem.counts)[~planted].max(), high=0.1)


def outbreak(rng: np.random.Generator, days: int = 70) -> tuple[Problem, Array, Array]:
    """Counts simulated from eq. 4, with a piecewise linear R and five outliers. Returns that R and O too."""
    weights, history = generation.gamma_density(6.6, 3.5, 25), np.full(25, 5000.0)
    r = np.interp(np.arange(days), [0, 20, 45, days], [1.2, 1.2, 0.75, 1.15])
    errors = dict(zip(range(9, days, 13), [-0.8, 1.0, -0.6, 0.7, -0.9], strict=False))
    shares = np.array([errors.get(day, 0.0) for day in range(days)])
    counts = renewal.project(history, weights, days, lambda day, phi: rng.poisson(r[day] * phi * (1 + shares[day])))
    infectiousness = renewal.infectiousness(np.concatenate([history, counts]), weights)[-days:]
    problem = Problem(counts, infectiousness, (r[0], r[0]), 3.5 * counts.std(ddof=1), 0.05)
    return problem, r, r * infectiousness * shares
