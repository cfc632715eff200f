"""Variants' shares as a softmax of a level and a slope in time, for each place.

Each place's levels and slopes are normal about common ones, with two learnt spreads. No variant is the pivot. The
posterior is the Gaussian at the mode, and overdispersed weeks weigh less.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from rtflow.core.errors import FitError
from rtflow.core.types import Array

COMMON_SDS = np.array([10.0, 0.3])  # of a common level, and of a common slope a day
FIRST_SPREADS = np.array([0.3, 0.005])  # of a place's level and slope about them. Each counts as one place's evidence.
ROUNDS, STEPS = 12, 60  # of learning the spreads and the overdispersion, and of Newton's method in each
LONGEST_STEP = 3.0  # in any logit
SETTLED = 1e-4
FEWEST_WEEKS = 4  # With fewer, the overdispersion is that between dates.
FEWEST_EXPECTED = 0.5  # sequences. A variant with fewer in a week says nothing of the overdispersion.


class Fit(NamedTuple):
    """Parameters are the variants' levels on day 0, and then their slopes.

    A place's are normal about `mean` + `gain` @ (the common ones less theirs), with the covariance `cov`.
    """

    common: Array
    common_cov: Array
    mean: Array
    gain: Array
    cov: Array
    overdispersion: float  # ρ: a week of n sequences varies 1 + (n - 1) ρ times as much as by chance
    freedom: float  # the degrees of freedom of the Student-t that allows for the doubt in ρ and in the spreads

    def advantages(self, against: int) -> tuple[Array, Array]:
        """Each variant's slope less that one's, and its scale, as (1 + place, variant). The common ones are first."""
        variants = len(self.common) // 2
        contrast = np.hstack([np.zeros((variants, variants)), np.eye(variants) - np.eye(variants)[against]])
        covs = np.concatenate([self.common_cov[None], self.cov + self.gain @ self.common_cov @ self.gain.mT])
        return np.vstack([self.common, self.mean]) @ contrast.T, np.sqrt(np.vecdot(contrast @ covs, contrast))

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """As (place, draw, parameter)."""
        common = rng.standard_normal((count, len(self.common))) @ np.linalg.cholesky(self.common_cov).T
        own = rng.standard_normal((len(self.mean), *common.shape)) @ np.linalg.cholesky(self.cov).mT
        heavier = np.sqrt(self.freedom / rng.chisquare(self.freedom, (count, 1)))
        return self.mean[:, None] + heavier * (common @ self.gain.mT + own)


def shares(parameters: Array, days: Array) -> Array:
    """As (..., day, variant)."""
    levels, slopes = np.split(parameters[..., None, :], 2, axis=-1)
    return special.softmax(levels + slopes * days[:, None], axis=-1)


@dataclass(frozen=True)
class Sequences:
    """`counts` are (place, date, variant). `days` are those dates, counted from about the middle of the data."""

    counts: Array
    days: Array

    @property
    def blocks(self) -> Array:
        """For each date, the week that it is in, as (date, week)."""
        weeks = (self.days.max() - self.days) // 7
        weeks = weeks if len(np.unique(weeks)) >= FEWEST_WEEKS else self.days
        return (weeks[:, None] == np.unique(weeks)) * 1.0


def fit(data: Sequences) -> Fit:
    places, _, variants = data.counts.shape
    blocks = data.blocks
    in_week = data.counts.sum(axis=2) @ blocks @ blocks.T
    # One place has no spread about the common values.
    spreads, rho = FIRST_SPREADS * (1 if places > 1 else 1e-2), 0.0
    found = Fit(np.zeros(2 * variants), np.zeros(0), np.zeros((places, 2 * variants)), np.zeros(0), np.zeros(0), 0, 0)
    for _ in range(ROUNDS):
        weighted = data.counts / (1 + (in_week - 1).clip(min=0) * rho)[..., None]
        found = _mode(weighted, data.days, spreads.repeat(variants) ** -2, found)
        rho, freedom = _overdispersion(data, blocks, found)
        spreads = _spreads(found, spreads) if places > 1 else spreads
    return found._replace(overdispersion=rho, freedom=min(freedom, 4 * places) if places > 1 else freedom)


def _mode(counts: Array, days: Array, stiffness: Array, start: Fit) -> Fit:
    """By Newton's method, with each place's block eliminated. `stiffness` ties each parameter to the common one."""
    common, mean, variants = start.common, start.mean, counts.shape[2]
    totals, powers = counts.sum(axis=2, keepdims=True), days ** np.arange(3)[:, None]
    prior = COMMON_SDS.repeat(variants) ** -2
    for _ in range(STEPS):
        p = shares(mean, days)
        pull = (powers[:2] @ (counts - totals * p)).reshape(mean.shape) - stiffness * (mean - common)
        moments = [
            (weighted := totals * p * power[:, None]).sum(axis=1)[..., None] * np.eye(variants) - weighted.mT @ p
            for power in powers
        ]
        information = np.block([moments[:2], moments[1:]])
        cov = np.linalg.inv(information + np.diag(stiffness))
        gain = cov * stiffness
        common_cov = np.linalg.inv(np.diag(prior) + (gain.mT @ information).sum(axis=0))
        common_pull = (np.vecmat(pull, gain) + stiffness * (mean - common)).sum(axis=0) - prior * common
        common_step = common_cov @ common_pull
        step = np.matvec(cov, pull) + gain @ common_step
        longest = (np.abs(step[:, :variants]) + np.abs(step[:, variants:]) * np.abs(days).max()).max()
        share = min(1, LONGEST_STEP / max(longest, 1e-12))
        common, mean = common + share * common_step, mean + share * step
        if longest < SETTLED:
            return Fit(common, (common_cov + common_cov.T) / 2, mean, gain, cov, 0, 0)
    raise FitError("The fit of the variants' shares did not converge.")


def _overdispersion(data: Sequences, blocks: Array, found: Fit) -> tuple[float, float]:
    """ρ at which the weeks' Pearson residuals are as large as they should be, and their degrees of freedom."""
    came = blocks.T @ data.counts
    expected = blocks.T @ (data.counts.sum(axis=2, keepdims=True) * shares(found.mean, data.days))
    usable = expected >= FEWEST_EXPECTED
    squares = (usable * (came - expected) ** 2 / expected.clip(min=FEWEST_EXPECTED)).sum(axis=2)
    cells = (usable.sum(axis=2) - 1).clip(min=0)
    variants = came.shape[2]
    fitted = np.trace(np.eye(2 * variants) - found.gain, axis1=1, axis2=2).sum()
    freedom = max(cells.sum() - max(fitted, 2 * (variants - 1)), 1)
    rhos = np.append(0, np.geomspace(1e-7, 1, 200))
    spread = (squares[cells > 0] / (1 + (came.sum(axis=2)[cells > 0] - 1) * rhos[:, None])).sum(axis=1)
    return float(np.interp(-freedom, -spread, rhos)), max(float(freedom), 3)


def _spreads(found: Fit, spreads: Array) -> Array:
    """By MacKay's update: the places' squared departures, over the number that the data determine."""
    variants = len(found.common) // 2
    free = np.eye(2 * variants) - found.gain
    known = np.diagonal(free - free @ found.common_cov @ free.mT / spreads.repeat(variants) ** 2, axis1=1, axis2=2)
    squares, determined = (
        each.sum(axis=0).reshape(2, -1).sum(axis=1) for each in ((found.mean - found.common) ** 2, known)
    )
    return np.sqrt((squares + FIRST_SPREADS**2) / (determined.clip(min=0) + 1))
