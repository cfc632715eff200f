"""Generation intervals as weights. `weights[0]` is lag 1, everywhere."""

import functools

import numpy as np
from scipy import special

from rtflow.core.errors import InputError
from rtflow.core.types import Array

MAX_LAG = 400
_RATES = np.sinh(np.linspace(-3, 3, 601)) * 0.15  # of growth, a day


def normalised(weights: Array) -> Array:
    """Weights scaled to sum to 1."""
    weights = np.asarray(weights, dtype=float)
    if not np.isfinite(weights).all() or (weights < 0).any() or weights.sum() <= 0:
        raise InputError("The weights of a delay must be numbers, none negative and not all zero.")
    return weights / weights.sum()


def gamma_density(mean: float, sd: float, lags: int) -> Array:
    """A gamma density read at lags 1 to `lags`, as Abry, Johnson and Champredon do."""
    lag = np.arange(1, lags + 1)
    log_density = special.xlogy((mean / sd) ** 2 - 1, lag) - lag * mean / sd**2
    return normalised(np.exp(log_density - log_density.max()))


def discretised(mean: float, sd: float, tail: float = 1e-10) -> Array:
    """EpiEstim's discretisation: one day plus a gamma, with each value shared between the days on either side."""
    if not (1 < mean <= MAX_LAG / 4 and 0 < sd <= MAX_LAG / 4):
        raise InputError(
            f"The generation time's mean must be above 1 day, its sd above 0, and both at most {MAX_LAG // 4}. "
            f"They are {mean:.3g} and {sd:.3g}."
        )
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    lags = min(int(special.gammainccinv(shape, tail) * scale) + 2, MAX_LAG)
    edges = np.arange(-1, lags + 1).clip(min=0)
    # The second difference of the integral of the distribution function.
    integral = edges * special.gammainc(shape, edges / scale) - (mean - 1) * special.gammainc(shape + 1, edges / scale)
    return normalised(np.diff(integral, n=2).clip(min=0))


def trimmed(weights: Array, tail: float = 0.003) -> Array:
    """The weights without a tail that is too thin to matter."""
    return normalised(weights[: lag_covering(weights, 1 - tail)])


def mean_lag(weights: Array) -> float:
    """The mean interval, in days."""
    return float(weights @ np.arange(1, len(weights) + 1))


def mean_delay(delay: Array) -> int:
    """The mean of weights from lag 0, in whole days."""
    return round(float(delay @ np.arange(len(delay))))


def lag_covering(weights: Array, share: float) -> int:
    """The number of lags that hold this share of the weight."""
    return int(np.searchsorted(weights.cumsum(), share - 1e-12)) + 1


def growth_from_r(r: Array, weights: Array) -> Array:
    """The inverse of `r_from_growth`. It stops at a halving or a doubling about twice a day."""
    with np.errstate(divide="ignore"):
        return np.interp(np.log(r), _log_r_at_rates(np.asarray(weights, dtype=float).tobytes()), _RATES)


@functools.lru_cache(maxsize=128)
def _log_r_at_rates(weights: bytes) -> Array:
    return np.log(r_from_growth(_RATES, trimmed(np.frombuffer(weights), 1e-6)))


def r_from_growth(rate: Array, weights: Array) -> Array:
    """The R at which counts grow at this daily rate, by the Euler-Lotka equation."""
    return 1 / (np.exp(-np.multiply.outer(rate, np.arange(1, len(weights) + 1))) @ weights)


def usual_delay(days: float) -> Array:
    """A gamma delay of which only the mean is known. Its sd is taken as half of that."""
    return gamma_delay(days, days / 2, int(np.ceil(3 * days)))


def gamma_delay(mean: float, sd: float, lags: int) -> Array:
    """A gamma delay rounded to whole days. Unlike a generation interval, it runs from lag 0 to `lags`."""
    edges = (np.arange(lags + 2) - 0.5).clip(min=0)
    return normalised(np.diff(special.gammainc((mean / sd) ** 2, edges * mean / sd**2)))
