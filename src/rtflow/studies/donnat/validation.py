"""Synthetic validation of the models in PyMC: the ranks of known truths under each, and quadrature."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rtflow.core.diagnostics import Check, rank_checks, rank_of
from rtflow.core.seeds import generator
from rtflow.core.summary import pooled, summarise
from rtflow.core.types import Array
from rtflow.models.regional import nuts, quadrature
from rtflow.models.regional.groups import (
    BEFORE_ONSET,
    CONTACT_SHAPE,
    UNSEEN_SHAPE,
    Groups,
    concentration_of,
    daily_r,
    flat_profiles,
    simulate,
)

# R keeps to a range where counts neither die out nor run away.
SIMULATED_DAYS, LATEST_ONSET, REFERENCE_R, R_RANGE = 24, 5, 1.2, (0.8, 3.5)
SHORT_CHAIN: dict[str, Any] = {"chains": 1, "draws": 400, "warmup": 250}


def _simulated(size: int, weights: Array, rng: np.random.Generator, daily: bool = False) -> tuple[Groups, Array]:
    """Groups by eq. 5, each with its own onset, and their true R. If `daily`, R is redrawn each day."""
    drawn = REFERENCE_R * rng.gamma(CONTACT_SHAPE, size=20 * size)
    r = np.append(REFERENCE_R, drawn[(R_RANGE[0] < drawn) & (drawn < R_RANGE[1])])[:size]
    by_day = daily_r(r, SIMULATED_DAYS, rng) if daily else r[:, None].repeat(SIMULATED_DAYS, 1)
    counts = []
    for rates, onset in zip(by_day, rng.integers(LATEST_ONSET + 1, size=size), strict=True):
        before = (rng.normal(BEFORE_ONSET, 1, onset) ** 2 / 4 - 3 / 8).clip(min=0)
        history = np.append(rng.gamma(UNSEEN_SHAPE, size=len(weights)), before)
        counts.append(np.append(before, simulate(history, weights, rates[None, onset:], rng)))
    return Groups(np.array(counts), weights, tau_beta=39), r


def spatial_checks(weights: Array, truths: int, seed: int) -> Iterator[Check]:
    """One fit holds many groups, each with a truth of its own."""
    rng = generator(seed, "donnat", "spatial")
    groups, r = _simulated(truths, weights, rng)
    exact = quadrature.spatial(groups)
    fit = nuts.fit("spatial", groups, exact, rng, chains=2, draws=800, warmup=250)
    found = summarise(pooled(fit.draws["R"]))
    gap = (abs(found["mean"] - exact.mean) / exact.sd).max()
    yield Check("spatial model: error of the mean against quadrature, in sd", gap, high=0.2)
    yield Check("spatial model: relative error of the sd", abs(found["sd"] / exact.sd - 1).max(), high=0.15)
    yield Check("spatial model: divergences", fit.divergences, high=0)
    yield from rank_checks("R in the spatial model", rank_of(r, pooled(fit.draws["R"])))


def sampled_checks(model: str, subject: str, weights: Array, truths: int, seed: int) -> Iterator[Check]:
    rng = generator(seed, "donnat", model)
    groups, r = _simulated(truths, weights, rng, daily=model == "full")
    fit = nuts.fit(model, groups, quadrature.spatial(groups), rng, **SHORT_CHAIN)
    yield from rank_checks(subject, rank_of(r, pooled(fit.draws["R"])))


def dirichlet_checks(weights: Array, truths: int, seed: int) -> Iterator[Check]:
    """The groups of one fit share its profile, so each truth needs a fit of its own. All share one compiled model."""
    ranks, lags = [], np.arange(1, len(weights) + 1)
    for repeat in range(truths):
        rng = generator(seed, "donnat", "dirichlet", repeat)
        profile = rng.dirichlet(concentration_of(weights)) @ flat_profiles(len(weights))
        groups, r = _simulated(2, profile, rng)
        groups = replace(groups, weights=weights)
        draws = nuts.fit("dirichlet", groups, quadrature.spatial(groups), rng, **SHORT_CHAIN).draws
        ranks.append([rank_of(r[1], draws["R"][0, :, 1]), rank_of(profile @ lags, draws["weights"][0] @ lags)])
    for subject, each in zip(("R", "the mean lag"), np.transpose(ranks), strict=True):
        yield from rank_checks(f"{subject} in the Dirichlet model", each)


CHECKS: dict[str, Callable[[Array, int, int], Iterator[Check]]] = {
    "spatial": spatial_checks,
    "cauchy": partial(sampled_checks, "cauchy", "R under the Cauchy prior"),
    "full": partial(sampled_checks, "full", "R in the full model"),
    "dirichlet": dirichlet_checks,
}
