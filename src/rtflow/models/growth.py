"""R from the exponential growth rate of counts."""

from typing import Any

import numpy as np
from scipy import special, stats

from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.types import Array


def poisson_rate(counts: Array) -> tuple[Array, Array]:
    """The daily growth rate of each row and its standard error, by Poisson regression on the day."""
    day = np.arange(counts.shape[-1], dtype=float)
    total = counts.sum(axis=-1)
    low, high = np.full(total.shape, -10.0), np.full(total.shape, 10.0)
    for _ in range(60):  # The fitted mean day rises with the rate, and must equal the observed one.
        rate = (low + high) / 2
        shares = special.softmax(rate[..., None] * day, axis=-1)
        too_fast = (shares @ day) * total > counts @ day
        low, high = np.where(too_fast, low, rate), np.where(too_fast, rate, high)
    variance = (shares * (day - (shares @ day)[..., None]) ** 2).sum(axis=-1)
    return rate, 1 / np.sqrt(total * variance)


def r_as_in_r0(rate: Array, weights: Array) -> Array:
    """R from a growth rate as R's package R0 gives it: the Euler-Lotka value, times rate / (1 - exp(-rate))."""
    return generation.r_from_growth(rate, weights) / special.exprel(-rate)


def log_linear_rate(days: Array, counts: Array) -> Any:
    """The daily growth rate by least squares on the log counts, as a Student distribution. Zeros are left out."""
    days, counts = days[counts > 0], counts[counts > 0]
    if len(days) < 4:
        raise InputError(f"A growth rate needs 4 days with cases, and has {len(days)}.")
    line = stats.linregress(days, np.log(counts))
    return stats.t(len(days) - 2, line.slope, line.stderr)


def gamma_r0(rate: Array, mean: float, sd: float) -> Array:
    """Champredon's eq. 7, for a gamma generation interval. Its κ is the squared coefficient of variation."""
    kappa = (sd / mean) ** 2
    return np.maximum(1 + kappa * rate * mean, 0) ** (1 / kappa)
