"""The state-space model in PyMC, with centred states ln(I/S) and ln(R/S), started from the data."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
import pytensor.tensor as pt

from rtflow.core.errors import InputError
from rtflow.core.nuts import Fit, Sampler, add_density, free, pm, positive
from rtflow.core.types import Array, Settings
from rtflow.models.state_space.process import sir_step

START = {"kappa": 7000.0, "lambda_I": 15_000.0, "lambda_R": 15_000.0}


class StateSpaceSampler:
    """Compiled once for series of one length."""

    def __init__(self, weeks: int, priors: Settings) -> None:
        self._sampler = Sampler(
            partial(_build, weeks, priors), _data(np.full(weeks, 0.01), np.full(weeks, 0.01), np.ones(weeks))
        )

    def fit(self, infected: Array, removed: Array, policy: Array, rng: np.random.Generator, **settings: Any) -> Fit:
        """Draws of the parameters, and of `theta` as (chain, draw, week, 3), with θ_0 first."""
        if not ((infected > 0) & (removed > 0) & (infected + removed < 1)).all():
            raise InputError(
                "The state-space model needs new infections and removals in every week, under the population in all."
            )
        fit = self._sampler.sample(
            _data(infected, removed, policy), rng, low_rank_modified_mass_matrix=True, **settings
        )
        odds = np.stack([np.ones_like(fit.draws["odds_I"]), fit.draws.pop("odds_I"), fit.draws.pop("odds_R")], axis=-1)
        derived = {"beta": fit.draws["R0"] * fit.draws["gamma"], "theta": odds / odds.sum(axis=-1, keepdims=True)}
        return Fit({**fit.draws, **derived}, fit.divergences)


def _data(infected: Array, removed: Array, policy: Array) -> dict[str, Array]:
    data = {"Y_I": infected, "Y_R": removed, "policy": policy, "first": np.array([infected[0], removed[0]])}
    return data | {
        f"start_{name}": np.log(np.append(shares[0], shares)) for name, shares in (("I", infected), ("R", removed))
    }


def _build(weeks: int, priors: Settings, data: SimpleNamespace) -> None:
    values = {}
    for name in ("R0", "gamma"):
        location, variance = priors[name]
        values[name] = positive(name, np.exp(location), 0.1, ())
        add_density(name, pm.LogNormal.dist(location, np.sqrt(variance)), values[name])
    for name, start in START.items():
        values[name] = positive(name, start, 0.2, ())
        add_density(name, pm.Gamma.dist(*priors[name]), values[name])

    log_odds = [free(name, getattr(data, f"start_{name}"), 0.03, (weeks + 1,)) for name in "IR"]
    odds = [pm.Deterministic(f"odds_{name}", pm.math.exp(each)) for name, each in zip("IR", log_odds, strict=True)]
    log_s = -pm.math.log(1 + odds[0] + odds[1])
    logs = [log_s, log_s + log_odds[0], log_s + log_odds[1]]
    before, after = ([each @ np.eye(weeks + 1, weeks, -offset) for each in logs] for offset in (0, 1))

    # Each Dirichlet density times the Jacobian of its log odds, which is the product of the shares.
    susceptible, infected, removed = map(pm.math.exp, before)
    means = sir_step(susceptible, infected, removed, values["R0"] * values["gamma"] * data.policy, values["gamma"])
    shapes = [values["kappa"] * mean for mean in means]
    terms = sum(shape * log - pt.gammaln(shape) for shape, log in zip(shapes, after, strict=True))
    pm.Potential("states", (terms + pt.gammaln(values["kappa"])).sum())
    first = log_s + data.first[0] * log_odds[0] + data.first[1] * log_odds[1]
    pm.Potential("first_state", priors["first_state"] * (first * (np.arange(weeks + 1) == 0)).sum())
    for name, log_share in zip("IR", after[1:], strict=True):
        precision, share = values[f"lambda_{name}"], pm.math.exp(log_share)
        add_density(f"Y_{name}", pm.Beta.dist(precision * share, precision * (1 - share)), getattr(data, f"Y_{name}"))
