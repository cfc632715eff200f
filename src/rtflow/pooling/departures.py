"""How far each region's ln R departs from the common curve, by a Kalman smoother over all regions at once.

The departure δ reverts to 0. The log of a region's share of the total drifts by δ each generation, and by chance.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from rtflow.core.types import Array


class Kind(NamedTuple):
    """Of region, at some time. δ has the sd `spread`, and keeps 1/e of itself after `memory` days.

    `share` is the prior's, and the counts within `reach` days either side say whether a region is of this kind.
    """

    spread: float
    memory: float
    share: float
    reach: int = 0


USUAL = [Kind(spread, 32, 0.85) for spread in (0.12, 0.15, 0.19, 0.25)]  # Under 0.12, real intervals were too narrow.
OUTBREAK = Kind(0.4, 32, 0.1, reach=28)
OWN_COURSE = Kind(0.3, 365, 0.05, reach=112)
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


class _Step(NamedTuple):
    """The state (log share, δ) of each region, before and after one block's report."""

    prior_mean: Array
    prior_cov: Array
    mean: Array
    cov: Array
    log_likelihood: Array


def departures(shares: Shares) -> Array:
    """The mean and the variance of δ in the middle of each block, as (2, region, block)."""
    chunks = [slice(first, first + CHUNK) for first in range(0, len(shares.logs), CHUNK)]
    usual = _learnt(shares.part(slice(None), slice(-LEARNT_DAYS // shares.step, None)))
    return np.concatenate([_mixed(shares.part(chunk), usual) for chunk in chunks], axis=1)


def _learnt(shares: Shares) -> Kind:
    """The usual kind with the likeliest spread."""

    def evidence(kind: Kind) -> Array:
        return np.log(kind.share) + sum(step.log_likelihood for step in _filtered(shares, kind))

    unusual = np.logaddexp(evidence(OUTBREAK), evidence(OWN_COURSE))
    return max(USUAL, key=lambda kind: np.logaddexp(evidence(kind), unusual).sum())


def _mixed(shares: Shares, usual: Kind) -> Array:
    """The mean and variance over the kinds of region, by the chance of each."""
    kinds = usual, OUTBREAK, OWN_COURSE
    means, variances, fits = np.stack([_smoothed(shares, kind) for kind in kinds], axis=1)
    odds = [
        np.log(kind.share)
        + ndimage.convolve1d(fit - fits[0], np.ones(2 * (kind.reach // shares.step) + 1), mode="constant")
        for kind, fit in zip(kinds, fits, strict=True)
    ]
    chances = special.softmax(odds, axis=0)
    mean = (chances * means).sum(axis=0)
    return np.array([mean, (chances * (variances + (means - mean) ** 2)).sum(axis=0)])


def _move(shares: Shares, kind: Kind) -> Array:
    kept, generations = np.exp(-shares.step / kind.memory), shares.step / shares.generation_time
    return np.array([[1, generations * (1 + kept) / 2], [0, kept]])


def _filtered(shares: Shares, kind: Kind) -> list[_Step]:
    regions, move, seen = len(shares.logs), _move(shares, kind), np.array([1, AT_ONCE])
    generations = shares.step / shares.generation_time
    change = (
        kind.spread**2 * (1 - move[1, 1] ** 2) * np.array([[generations**2 / 3, generations / 2], [generations / 2, 1]])
    )
    mean, cov, steps = np.zeros((regions, 2)), np.tile(np.diag([UNKNOWN, kind.spread**2]), (regions, 1, 1)), []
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


def _smoothed(shares: Shares, kind: Kind) -> Array:
    """δ's mean and variance, and each report's log likelihood, by Rauch, Tung and Striebel's backward pass."""
    steps, move = _filtered(shares, kind), _move(shares, kind)
    mean, cov = steps[-1].mean, steps[-1].cov
    found = [(mean[:, 1], cov[:, 1, 1], steps[-1].log_likelihood)]
    for step, after in zip(steps[-2::-1], steps[:0:-1], strict=True):
        gain = np.linalg.solve(after.prior_cov, move @ step.cov).mT
        mean = step.mean + np.matvec(gain, mean - after.prior_mean)
        cov = step.cov + gain @ (cov - after.prior_cov) @ gain.mT
        found.append((mean[:, 1], cov[:, 1, 1], step.log_likelihood))
    return np.array(found[::-1]).transpose(1, 2, 0)
