"""The data and priors of eqs. 4 and 5, and forecasts from them."""

from dataclasses import dataclass

import numpy as np

from rtflow.core import renewal
from rtflow.core.types import Array

CONTACT_SHAPE = 2.0  # c_g ~ Gamma(2, 1)
UNSEEN_SHAPE = 50.0  # Each day before the window is Gamma(50, 1).
BEFORE_ONSET = 2.0  # The mean Anscombe value before the onset.
DAILY_RATE = 10.0  # The full model's daily R is Gamma(10 R_g, 10).
PROFILE_CONCENTRATION = 20.0  # Appendix C gives none. This is 20 cases' worth.


@dataclass(frozen=True)
class Groups:
    """Counts as (group, day). The first group is the reference, whose contact rate is 1.

    R_g = c_g τ D_I, with D_I the number of lags and τ ~ Beta(1, `tau_beta`).
    """

    counts: Array
    weights: Array
    tau_beta: float
    skip_first_day: bool = False  # Whether day 1 drops out of the likelihood when it is the onset.

    @property
    def duration(self) -> int:
        return len(self.weights)

    @property
    def counted(self) -> Array:
        """1 on each day that adds to the likelihood after the onset."""
        return (np.arange(self.counts.shape[1]) >= self.skip_first_day).astype(float)

    def before_onset(self) -> Array:
        """For each possible onset, the log likelihood of the days before it."""
        terms = -0.5 * (anscombe(self.counts) - BEFORE_ONSET) ** 2
        return terms.cumsum(axis=1) - terms

    def poisson_totals(self) -> tuple[Array, Array]:
        """ΣX and ΣΛ over the days with any infectiousness: all that eq. 4 needs."""
        infectiousness = renewal.infectiousness(self.counts, self.weights)
        return (self.counts * (infectiousness > 0)).sum(axis=1), infectiousness.sum(axis=1)


def reach_of(weights: Array, days: int) -> Array:
    """The infectiousness on each fitted day of one case, as (day of the case, fitted day). Unseen days come first."""
    return renewal.infectiousness(np.eye(len(weights) + days), weights)[:, len(weights) :]


def flat_profiles(lags: int) -> Array:
    """Row s has equal weights on lags 1 to s."""
    return np.tri(lags) / np.arange(1, lags + 1)[:, None]


def concentration_of(weights: Array) -> Array:
    """The Dirichlet prior on the shares of the flat profiles, whose mean is near the sorted weights."""
    steps = -np.diff(np.sort(weights)[::-1], append=0) * np.arange(1, len(weights) + 1)
    return 1 + PROFILE_CONCENTRATION * steps


def anscombe(counts: Array) -> Array:
    """The transform that gives a Poisson count a variance near 1."""
    return 2 * (counts + 3 / 8) ** 0.5


def daily_r(r: Array, days: int, rng: np.random.Generator) -> Array:
    """The full model's R on each of `days` days, for each value of R_g."""
    return rng.standard_gamma(DAILY_RATE * r[..., None], (*r.shape, days)) / DAILY_RATE


def simulate(
    history: Array, weights: Array, r: Array, rng: np.random.Generator, cap: float = renewal.MAX_CASES
) -> Array:
    """Continue `history` by eq. 6's first line, with `r` as (run, day). No day exceeds `cap`."""

    def advance(day: int, infectiousness: Array) -> Array:
        value = anscombe(r[..., day] * infectiousness) + rng.standard_normal(infectiousness.shape)
        return np.clip(value**2 / 4 - 3 / 8, 0, cap)

    return renewal.project(np.broadcast_to(history, (*r.shape[:-1], history.shape[-1])), weights, r.shape[-1], advance)
