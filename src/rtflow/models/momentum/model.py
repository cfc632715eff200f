"""The momentum model (eqs. 2.1 and 2.2): day s's cases infect θ_s ~ Gamma(k I_s, k / R) people in all."""

from dataclasses import dataclass

import numpy as np

from rtflow.core import renewal
from rtflow.core.types import Array


@dataclass(frozen=True)
class Model:
    """`dispersion` is k. R has an inverse-gamma prior, by default with mean 2.6 and sd 2."""

    weights: Array
    dispersion: float
    window: int = 13
    prior_shape: float = 3.69
    prior_scale: float = 6.994

    @property
    def span(self) -> int:
        """The days that one fit needs: the window, and one generation interval before it."""
        return len(self.weights) + self.window


@dataclass(frozen=True)
class Draws:
    """R as (fit, draw), and θ on each day of the span as (fit, draw, day). The last day's θ is from its prior."""

    r: Array
    momentum: Array


def draw_momentum(counts: Array, r: Array | float, dispersion: float, rng: np.random.Generator) -> Array:
    """θ given the counts. Without superspreading, k is infinite and θ = R I."""
    return r * (counts if np.isinf(dispersion) else rng.standard_gamma(dispersion * counts) / dispersion)


def simulate(
    momentum: Array, r: Array | float, weights: Array, dispersion: float, days: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The counts and θ on the next `days` days, after each row of θ."""
    counts = np.zeros((*momentum.shape[:-1], days))

    def advance(day: int, expected: Array) -> Array:
        counts[..., day] = renewal.poisson(expected, rng)
        return draw_momentum(counts[..., day], r, dispersion, rng)

    return counts, renewal.project(momentum, weights, days, advance)
