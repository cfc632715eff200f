"""The state-space model in PyMC."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pytensor.tensor as pt

from rtflow.core.errors import InputError
from rtflow.core.nuts import LOW_RANK, Fit, Tensor, data_variables, pm, sampler_for
from rtflow.core.types import Array, Settings
from rtflow.models.state_space import process

# Where chains start. One that starts far above can stick on a shelf near κ = 100,000.
PRECISIONS = {"kappa": 7000.0, "lambda_I": 15_000.0, "lambda_R": 15_000.0}


def build(arrays: Mapping[str, Array], priors: Settings, flows: process.Flows = process.sir, model: Any = None) -> Any:
    """The model of the arrays that `data_of` lists. For other `flows`, pass a `model` that has their further priors."""
    weeks = len(arrays["pi"])
    with model or pm.Model(check_bounds=False) as model:  # The transforms keep each value within its bounds.
        model.add_coords({"week": range(weeks + 1), "seen_week": range(1, weeks + 1)})
        model.add_coords({"compartment": list("SIR"), "seen_compartment": list("IR")})
        data = data_variables(arrays)

        r0 = pm.LogNormal("R0", priors["R0"][0], priors["R0"][1] ** 0.5)  # The thesis gives the variance.
        gamma = pm.LogNormal("gamma", priors["gamma"][0], priors["gamma"][1] ** 0.5)
        pm.Deterministic("beta", r0 * gamma)
        kappa = pm.Gamma("kappa", *priors["kappa"])
        lambda_i = pm.Gamma("lambda_I", *priors["lambda_I"])
        lambda_r = pm.Gamma("lambda_R", *priors["lambda_R"])

        theta = flat_states()  # Each week then gets its density given the week before.
        before = [theta[:-1, at] for at in range(3)]
        mean = pt.stack(process.step(before, model.named_vars, data["pi"], flows), axis=1)  # eq. 11
        concentration = pt.concatenate([data["first_state"][None], kappa * mean])
        pm.Potential("transitions", pm.logp(pm.Dirichlet.dist(concentration), theta).sum())  # eq. 7

        infected, removed = theta[1:, 1], theta[1:, 2]
        pm.Beta("Y_I", lambda_i * infected, lambda_i * (1 - infected), observed=data["infected"], dims="seen_week")
        pm.Beta("Y_R", lambda_r * removed, lambda_r * (1 - removed), observed=data["removed"], dims="seen_week")
    return model


def flat_states() -> Tensor:
    """θ, uniform on the simplex. The chains move in the logs of I/S and R/S, which the data pin down one by one."""
    odds = pm.HalfFlat("odds", dims=("week", "seen_compartment"))
    susceptible = 1 / (1 + odds.sum(axis=1, keepdims=True))
    pm.Potential("jacobian", 3 * pt.log(susceptible).sum())
    theta = pt.concatenate([susceptible, susceptible * odds], axis=1)
    return pm.Deterministic("theta", theta, dims=("week", "compartment"))


def data_of(infected: Array, removed: Array, policy: Array, priors: Settings) -> dict[str, Array]:
    """Y_I and Y_R as weekly shares of the population, π, and the prior on θ_0, which lies around the first week."""
    if not ((infected > 0) & (removed > 0) & (infected + removed < 1)).all():
        raise InputError(
            "The state-space model needs new infections and removals in every week, under the population in all."
        )
    first = priors["first_state"] * np.array([1 - infected[0] - removed[0], infected[0], removed[0]])
    return {"infected": infected, "removed": removed, "pi": policy, "first_state": first}


def starts_of(data: Mapping[str, Array], priors: Settings) -> dict[str, Any]:
    """The states start at the data, and R0 and γ at their priors' medians."""
    seen = np.column_stack([data["infected"], data["removed"]])
    odds = seen / (1 - seen.sum(axis=1, keepdims=True))
    medians = {name: np.exp(priors[name][0]) for name in ("R0", "gamma")}
    return {"odds": np.vstack([odds[0], odds]), **medians, **PRECISIONS}


def fit(
    infected: Array, removed: Array, policy: Array, priors: Settings, rng: np.random.Generator, **settings: Any
) -> Fit:
    """The parameters, and `theta` as (chain, draw, week, 3) with θ_0 first."""
    data = data_of(infected, removed, policy, priors)
    sampler = sampler_for(build, data, starts_of(data, priors), priors)
    found = sampler.sample(rng, **LOW_RANK, **settings)  # Each week's state is tied to its neighbours'.
    return Fit({name: values for name, values in found.draws.items() if name != "odds"}, found.divergences)
