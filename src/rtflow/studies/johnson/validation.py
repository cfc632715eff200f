"""Synthetic validation of the momentum sampler."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from rtflow.core.diagnostics import Check
from rtflow.core.seeds import generator
from rtflow.core.summary import quantiles, standard_error
from rtflow.core.types import Array, Settings
from rtflow.models.momentum import one_day, sampler
from rtflow.models.momentum.model import Model, draw_momentum, simulate

INITIAL_CASES = 50.0
RANKS = 10
# The paper gives no length for Figure 1's outbreaks. Three windows were inferred: only then do some at R = 0.7 die out.
FIGURE_1_WINDOWS = 3


def outbreaks(
    model: Model, r: Array, initial: float, rng: np.random.Generator, days: int | None = None
) -> tuple[Array, Array]:
    """The last span's counts and θ, for each R, after a steady run of cases and `days` more: by default, a window."""
    first = np.full((len(r), len(model.weights)), initial)
    momentum = draw_momentum(first, r[:, None], model.dispersion, rng)
    counts, later = simulate(momentum, r, model.weights, model.dispersion, days or model.window, rng)
    return np.hstack([first, counts])[:, -model.span :], np.hstack([momentum, later])[:, -model.span :]


def coverage(base: Model, settings: Settings, seed: int) -> pd.DataFrame:
    """Figure 1: the coverage and the width of 90% intervals, over R and k."""
    rows, days = [], FIGURE_1_WINDOWS * base.window
    for r in settings["r"]:
        for k in settings["dispersions"]:
            model, rng = replace(base, dispersion=k), generator(seed, "johnson", "coverage", r, k)
            counts, momentum = outbreaks(model, np.full(settings["repeats"], float(r)), INITIAL_CASES, rng, days)
            draws = sampler.sample(model, counts, rng, draws=300)
            low, high = quantiles(draws.r.T, [0.05, 0.95])
            floor, ceiling = quantiles(draws.momentum.swapaxes(0, 1), [0.05, 0.95])
            inside = ((floor <= momentum) & (momentum <= ceiling))[:, :-1]
            by_day = {
                "momentum_coverage": inside.mean(),
                "momentum_low": inside.mean(axis=0).min(),
                "momentum_high": inside.mean(axis=0).max(),
            }
            rows.append(
                {
                    "r": r,
                    "k": k,
                    "coverage": ((low <= r) & (r <= high)).mean(),
                    "width": (high - low).mean(),
                    "width_mc": standard_error(high - low),
                    **by_day,
                    "repeats": len(counts),
                }
            )
    return pd.DataFrame(rows)


def example(model: Model, seed: int) -> pd.DataFrame:
    """Figure 2: draws of R and of each θ for one outbreak at R = 1.5, with their true values."""
    rng = generator(seed, "johnson", "example")
    counts, momentum = outbreaks(model, np.array([1.5]), INITIAL_CASES, rng)
    draws = sampler.sample(model, counts, rng, draws=500, thin=20)
    names = ["R", *(f"θ {day}" for day in range(1, model.span))]
    values = pd.DataFrame(np.column_stack([draws.r[0], draws.momentum[0, :, :-1]]), columns=names)
    table = values.melt(var_name="parameter")
    return table.assign(truth=table["parameter"].map(dict(zip(names, [1.5, *momentum[0, :-1]], strict=True))))


def calibration(models: list[Model], repeats: int, seed: int) -> pd.DataFrame:
    """Simulation-based calibration: how often the true R, drawn from the prior, has each rank among the draws."""
    tables = []
    for model in models:
        for initial in (1.0, INITIAL_CASES):
            rng = generator(seed, "johnson", "calibration", model.dispersion, initial)
            r = model.prior_scale / rng.standard_gamma(model.prior_shape, repeats)
            draws = sampler.sample(model, outbreaks(model, r, initial, rng)[0], rng, RANKS - 1, warmup=300, thin=40).r
            tally = np.bincount((draws < r[:, None]).sum(axis=1), minlength=RANKS)
            tables.append(
                pd.DataFrame({"k": model.dispersion, "initial": initial, "rank": range(RANKS), "runs": tally})
            )
    return pd.concat(tables, ignore_index=True)


def agreement(subject: str, draws: Array, mean: float, sd: float, limit: float) -> Iterator[Check]:
    yield Check(f"error of the mean against {subject}, in sd", abs(draws.mean() - mean) / sd, high=limit)
    yield Check(f"relative error of the sd against {subject}", abs(draws.std() / sd - 1), high=limit)


def checks(models: list[Model], covered: pd.DataFrame, ranks: pd.DataFrame, seed: int) -> Iterator[Check]:
    """Every check but the one against PyMC."""
    # At a fixed R the prior, with mean 2.6, pulls coverage under 90%. Calibration is the exact test.
    yield Check("mean coverage of 90% intervals for R", covered["coverage"].mean(), 0.8, 0.95)
    for (k, initial), tally in ranks.groupby(["k", "initial"])["runs"]:
        yield Check(
            f"p-value of uniform ranks (k = {k:g}, from {initial:g} a day)", stats.chisquare(tally).pvalue, low=1e-4
        )
    series = {"large counts": [40, 55, 38, 61, 70, 52, 90], "zeros": [3, 0, 0, 2, 1, 4, 1]}
    for base in models:
        for name, values in series.items():
            model, counts = replace(base, weights=np.ones(1), window=len(values) - 1), np.array(values, float)
            draws = sampler.sample(
                model, np.tile(counts, (8, 1)), generator(seed, "one day", name, base.dispersion), 12_500
            ).r
            yield from agreement(
                f"the exact one-day posterior (k = {base.dispersion:g}, {name})",
                draws,
                *one_day.moments(model, counts),
                0.08,
            )
