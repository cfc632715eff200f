"""How far each region's ln R departs from the common curve, by a Kalman smoother over all regions at once.

The departure δ reverts to 0. The log of a region's share of the total drifts by δ each generation, and by chance.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from rtflow.core.types import Array

MEMORY = 32  # days, over which a departure's correlation falls to 1/e
SPREADS = (0.12, 0.15, 0.19, 0.25)  # sds of δ. Under the first, real regions' intervals were too narrow.
WIDE, WIDE_SHARE = 0.4, 0.1  # So many regions at a time have this sd, as in a local outbreak.
WIDE_REACH = 28  # days either side, whose counts say whether a region is one of them
LEARNT_DAYS = 140  # The spread is that of the last ones.
AT_ONCE = 0.7  # A rise in R lifts the counts by about this share of it at once, before it compounds.
UNKNOWN = 1e4  # the variance of a log share before its first report
CHUNK = 500  # regions at a time, which bounds the memory


@dataclass(frozen=True)
class Shares:
    """Arrays are (region, block), with blocks of `step` days. A block without a report has an infinite variance."""

    logs: Array  # of each region's cases over the total's
    variance: Array
    cases: Array  # expected in the block
    step: int
    generation_time: float

    def part(self, regions: slice, blocks: slice = slice(None)) -> "Shares":
        at = regions, blocks
        return replace(self, logs=self.logs[at], variance=self.variance[at], cases=self.cases[at])


class Departures(NamedTuple):
    """The mean and variance of δ in the middle of each block, as (region, block), and the sd that was learnt."""

    mean: Array
    variance: Array
    spread: float


class _Step(NamedTuple):
    """The state (log share, δ) of each region, before and after one block's report."""

    prior_mean: Array
    prior_cov: Array
    mean: Array
    cov: Array
    log_likelihood: Array


def departures(shares: Shares) -> Departures:
    chunks = [slice(first, first + CHUNK) for first in range(0, len(shares.logs), CHUNK)]
    spread = _learnt(shares.part(slice(None), slice(-LEARNT_DAYS // shares.step, None)))
    mean, variance = np.concatenate([_mixed(shares.part(chunk), spread) for chunk in chunks], axis=1)
    return Departures(mean, variance, spread)


def _learnt(shares: Shares) -> float:
    """The likeliest spread of the usual regions."""
    *usual, wide = (sum(step.log_likelihood for step in _filtered(shares, each)) for each in (*SPREADS, WIDE))
    either = np.logaddexp(np.log(1 - WIDE_SHARE) + np.array(usual), np.log(WIDE_SHARE) + wide)
    return SPREADS[either.sum(axis=1).argmax()]


def _mixed(shares: Shares, spread: float) -> Array:
    """The mean and variance over the two kinds of region, by the chance of each."""
    usual, wide = _smoothed(shares, spread), _smoothed(shares, WIDE)
    window = np.ones(2 * (WIDE_REACH // shares.step) + 1)
    odds = ndimage.convolve1d(wide[2] - usual[2], window, axis=1, mode="constant")
    chance = special.expit(special.logit(WIDE_SHARE) + odds)
    mean, variance = chance * wide[:2] + (1 - chance) * usual[:2]
    return np.array([mean, variance + chance * (1 - chance) * (wide[0] - usual[0]) ** 2])


def _move(shares: Shares) -> Array:
    kept, generations = np.exp(-shares.step / MEMORY), shares.step / shares.generation_time
    return np.array([[1, generations * (1 + kept) / 2], [0, kept]])


def _filtered(shares: Shares, spread: float) -> list[_Step]:
    regions, move, seen = len(shares.logs), _move(shares), np.array([1, AT_ONCE])
    generations = shares.step / shares.generation_time
    change = spread**2 * (1 - move[1, 1] ** 2) * np.array([[generations**2 / 3, generations / 2], [generations / 2, 1]])
    mean, cov, steps = np.zeros((regions, 2)), np.tile(np.diag([UNKNOWN, spread**2]), (regions, 1, 1)), []
    for logs, variance, cases in zip(shares.logs.T, shares.variance.T, shares.cases.T, strict=True):
        prior_mean, prior_cov = mean @ move.T, move @ cov @ move.T + change
        prior_cov[:, 0, 0] += generations**2 / (cases + generations)  # by chance in who infects whom
        miss, joint = logs - prior_mean @ seen, prior_cov @ seen
        total = joint @ seen + variance
        mean = prior_mean + joint * (miss / total)[:, None]
        cov = prior_cov - joint[:, :, None] * joint[:, None] / total[:, None, None]
        fit = np.where(np.isfinite(total), -(np.log(total) + miss**2 / total) / 2, 0)
        steps.append(_Step(prior_mean, prior_cov, mean, cov, fit))
    return steps


def _smoothed(shares: Shares, spread: float) -> Array:
    """δ's mean and variance, and each report's log likelihood, by Rauch, Tung and Striebel's backward pass."""
    steps, move = _filtered(shares, spread), _move(shares)
    mean, cov = steps[-1].mean, steps[-1].cov
    found = [(mean[:, 1], cov[:, 1, 1], steps[-1].log_likelihood)]
    for step, after in zip(steps[-2::-1], steps[:0:-1], strict=True):
        gain = np.linalg.solve(after.prior_cov, move @ step.cov).mT
        mean = step.mean + np.matvec(gain, mean - after.prior_mean)
        cov = step.cov + gain @ (cov - after.prior_cov) @ gain.mT
        found.append((mean[:, 1], cov[:, 1, 1], step.log_likelihood))
    return np.array(found[::-1]).transpose(1, 2, 0)
