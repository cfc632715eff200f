"""Forecasts of the held-out days, and Table 1."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core import generation, renewal
from rtflow.core.summary import pooled, standard_error, summarise
from rtflow.core.types import Array
from rtflow.models import growth
from rtflow.models.regional.groups import Groups, daily_r, simulate
from rtflow.studies.donnat.variant import independent, independent_pooled

BATCHES = 10  # Scores of separate batches of runs give the Monte Carlo error.
# The gamma interval of the scripts' earlyR rows. They give an sd of 4.75. Appendix C's was inferred from Table 1.
GROWTH_MEAN, GROWTH_SD, GROWTH_LAGS = 3.96, 4.26, 40

Shape = tuple[int, int, int]  # runs, groups and days
Forecasts = Iterator[tuple[str, Array]]  # each method's cases, in that shape


def bayesian(
    groups: Groups, fits: Mapping[str, Mapping[str, Array]], shape: Shape, rng: np.random.Generator
) -> Forecasts:
    """The forecasts from each model's draws, with R drawn, held at its mean, or redrawn daily."""

    def steady(r: Array) -> Array:
        return np.broadcast_to(np.asarray(r)[..., None], shape)

    for model, draws in fits.items():
        r = pooled(draws["R"])
        chosen = rng.integers(len(r), size=shape[0])
        weights = pooled(draws["weights"])[chosen, None] if "weights" in draws else groups.weights
        kinds = {model: steady(r[chosen])}
        if model == "spatial":
            kinds |= {"spatial_mean": steady(r.mean(axis=0)), "spatial_world": steady(r.mean())}
        if model == "full":
            daily = daily_r(r[chosen], shape[2], rng)
            kinds = {"full": daily, "full_static": kinds["full"], "full_mean": steady(r.mean(axis=0))}
        for kind, by_day in kinds.items():
            yield kind, simulate(groups.counts, weights, by_day, rng)


def by_likelihood(groups: Groups, shape: Shape, rng: np.random.Generator) -> Forecasts:
    """The earlyR rows as the text has them: R is drawn from the Poisson likelihood."""
    for kind, posterior in (("per_group", independent(groups)), ("pooled", independent_pooled(groups))):
        yield kind, _poisson(groups.counts, groups.weights, posterior.draws(shape[0], rng), shape, rng)


def by_growth(groups: Groups, in_pool: Array, shape: Shape, rng: np.random.Generator) -> Forecasts:
    """The earlyR rows as the scripts have them: one R from the growth rate, of each group or of those `in_pool`."""
    binned = generation.normalised(generation.gamma_delay(GROWTH_MEAN, GROWTH_SD, GROWTH_LAGS)[1:])
    edges = np.arange(1, GROWTH_LAGS + 2) * GROWTH_MEAN / GROWTH_SD**2
    # The projection gives lag s the mass from s to s + 1. Lag 0's quarter is lost, and the rest is not rescaled.
    weights = np.diff(special.gammainc((GROWTH_MEAN / GROWTH_SD) ** 2, edges))
    for kind, counts in (("per_group", groups.counts), ("pooled", groups.counts[in_pool].sum(axis=0, keepdims=True))):
        rate, _ = growth.poisson_rate(counts)
        yield kind, _poisson(groups.counts, weights, growth.r_as_in_r0(rate, binned), shape, rng)


def _poisson(counts: Array, weights: Array, r: Array, shape: Shape, rng: np.random.Generator) -> Array:
    history = np.broadcast_to(counts, (shape[0], *counts.shape))
    return renewal.project(history, weights, shape[2], lambda day, phi: renewal.poisson(r * phi, rng))


def table(cases: Array, held_out: pd.DataFrame) -> pd.DataFrame:
    """A forecast beside what was then reported."""
    known = held_out[["region", "date", "count"]].reset_index(drop=True)
    return known.join(summarise(cases)[["mean", "q025", "q975"]])


def scores(cases: Array, held_out: pd.DataFrame) -> dict[str, float]:
    """Table 1's row. `one_sided_pct` counts an observation below the interval as covered, as the paper did."""

    def score(runs: Array) -> pd.Series:
        rows = table(runs, held_out)
        values = {
            "length": rows["q975"] - rows["q025"],
            "coverage_pct": 100 * rows["count"].between(rows["q025"], rows["q975"]),
            "error": (rows["mean"] - rows["count"]).abs(),
            "one_sided_pct": 100 * (rows["count"] <= rows["q975"]),
        }
        return pd.DataFrame(values).mean()

    overall, batches = score(cases), np.array([score(batch) for batch in np.array_split(cases, BATCHES)])
    errors = {f"{name}_mc": error for name, error in zip(overall.index, standard_error(batches), strict=True)}
    return {**overall.to_dict(), **errors, "days": len(held_out)}
