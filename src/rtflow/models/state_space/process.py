"""The process itself. A state θ holds the shares S, I and R on its last axis."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rtflow.core.types import Array

# From the shares S, I and R, the parameters by name and π, to the three derivatives. Each is an array or a tensor.
Flows = Callable[[Any, Any, Any, Mapping[str, Any], Any], tuple[Any, Any, Any]]


def sir(s: Any, i: Any, r: Any, parameters: Mapping[str, Any], policy: Any) -> tuple[Any, Any, Any]:
    """The SIR equations, with transmission scaled by the policy."""
    infections = parameters["beta"] * policy * s * i
    removals = parameters["gamma"] * i
    return -infections, infections - removals, removals


def step(shares: Any, parameters: Mapping[str, Any], policy: Any, flows: Flows = sir) -> list[Any]:
    """S, I and R one week on, by fourth-order Runge-Kutta (eq. 11)."""

    def slopes(along: Any, time: float) -> Any:
        s, i, r = (share + time * slope for share, slope in zip(shares, along, strict=True))
        return flows(s, i, r, parameters, policy)

    first = slopes((0, 0, 0), 0)
    second = slopes(first, 0.5)
    third = slopes(second, 0.5)
    fourth = slopes(third, 1)
    return [shares[at] + (first[at] + 2 * second[at] + 2 * third[at] + fourth[at]) / 6 for at in range(3)]


def expected(state: Array, parameters: Mapping[str, Any], policy: Array | float, flows: Flows = sir) -> Array:
    """f(θ), the mean of the next state."""
    return np.stack(step(np.moveaxis(state, -1, 0), parameters, policy, flows), axis=-1)


def advance(mean: Array, kappa: Array, rng: np.random.Generator) -> Array:
    """Eq. 7: Dirichlet(κ f)."""
    shares = rng.standard_gamma(kappa[..., None] * mean.clip(min=0))
    return shares / shares.sum(axis=-1, keepdims=True)


def observe(share: Array, precision: Array, rng: np.random.Generator) -> Array:
    """Eqs. 4 and 5: Beta(λ θ, λ (1 - θ))."""
    share = share.clip(1e-300, 1 - 1e-12)
    return rng.beta(precision * share, precision * (1 - share))


def simulate(
    state: Array, parameters: Mapping[str, Array], policy: Array, rng: np.random.Generator, flows: Flows = sir
) -> dict[str, Array]:
    """Eq. 16, from each row of `state`, with one value of π a week. Every result is (run, week, ...).

    `change` is the expected change in I given the week before, which is free of that week's noise.
    """
    states, changes = [], []
    for factor in policy:
        mean = expected(state, parameters, factor, flows)
        changes.append(mean[:, 1] - state[:, 1])
        states.append(state := advance(mean, parameters["kappa"], rng))
    theta = np.stack(states, axis=1)
    observed = {
        f"Y_{name}": observe(theta[..., at], parameters[f"lambda_{name}"][:, None], rng)
        for at, name in ((1, "I"), (2, "R"))
    }
    return {"theta": theta, "change": np.stack(changes, axis=1), **observed}
