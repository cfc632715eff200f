"""EpiEstim's estimator (Cori et al. 2013): R is constant over a window, with a gamma prior."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core.summary import LEVELS
from rtflow.core.types import Array


@dataclass(frozen=True)
class GammaPosterior:
    """The posterior of R for the window that ends on each day."""

    shape: Array
    rate: Array

    @property
    def mean(self) -> Array:
        return self.shape / self.rate

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Independent draws along a new first axis."""
        return rng.standard_gamma(self.shape, (count, *np.shape(self.shape))) / self.rate

    def summary(self) -> pd.DataFrame:
        return pd.DataFrame(self.columns())

    def columns(self) -> dict[str, Array]:
        """The columns of `summarise_r`, in closed form."""
        quantiles = {name: _gamma_quantile(self.shape, level) / self.rate for name, level in LEVELS.items()}
        above_1 = special.gammaincc(self.shape, self.rate)
        return {"mean": self.mean, "sd": np.sqrt(self.shape) / self.rate, **quantiles, "p_above_1": above_1}


def _gamma_quantile(shape: Array, level: float) -> Array:
    """Exact for small shapes. Above 200, the Cornish-Fisher series is good to 1e-8, and far faster."""
    z, root = special.ndtri(level), np.sqrt(shape)
    terms = (z**3 - 7 * z) / 36, -(3 * z**4 + 7 * z**2 - 16) / 810, (9 * z**5 + 256 * z**3 - 433 * z) / 38880
    values = shape + z * root + (z**2 - 1) / 3 + (terms[0] + (terms[1] + terms[2] / root) / root) / root
    distinct, where = np.unique(shape[shape <= 200], return_inverse=True)
    values[shape <= 200] = special.gammaincinv(distinct, level)[where]
    return values


def window_sums(values: Array, window: int) -> Array:
    """The sum of the `window` days that end on each day. The first windows are partial."""
    sums = np.array(values, dtype=float)
    for lag in range(1, min(window, sums.shape[-1])):
        sums[..., lag:] += values[..., :-lag]
    return sums


def posterior(
    counts: Array, infectiousness: Array, window: int = 7, prior_shape: float = 1.0, prior_rate: float = 0.2
) -> GammaPosterior:
    """Abry et al.'s eq. 3. The default prior is EpiEstim's, with mean 5 and sd 5."""
    return GammaPosterior(prior_shape + window_sums(counts, window), prior_rate + window_sums(infectiousness, window))
