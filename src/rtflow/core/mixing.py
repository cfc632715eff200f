"""Rank-normalised split R-hat and bulk ESS (Vehtari et al. 2021).

ArviZ has both, and the tests hold these to its values. But it takes seconds to import, and ranks each quantity three
times by a slow sort, which for a thousand quantities costs a third as much as sampling them.
"""

from functools import lru_cache

import numpy as np
from scipy import special

from rtflow.core.types import Array

FEWEST_DRAWS = 4  # a chain, so that each half has a variance


def rhat_and_ess(draws: Array) -> tuple[float, float]:
    """Of one quantity's (chain, draw) draws. Both are NaN if it is unknown or never moves, and R-hat for one chain."""
    if draws.shape[1] < FEWEST_DRAWS or not draws.min() < draws.max():
        return np.nan, np.nan
    half = draws.shape[1] // 2
    halves = np.vstack([draws[:, :half], draws[:, -half:]])
    bulk, tails = _normal_scores(halves), _normal_scores(np.abs(halves - np.median(halves)))
    with np.errstate(invalid="ignore", divide="ignore"):
        return max(_rhat(bulk), _rhat(tails)) if len(draws) > 1 else np.nan, _ess(bulk)


@lru_cache(maxsize=4)
def _score_by_half_rank(size: int) -> Array:
    ranks = 1 + np.arange(2 * size - 1) / 2
    return special.ndtri((ranks - 3 / 8) / (size + 1 / 4))


def _normal_scores(draws: Array) -> Array:
    """Equal draws share their mean rank."""
    _, group, sizes = np.unique(draws, return_inverse=True, return_counts=True)
    last = sizes.cumsum() - 1
    first = last - sizes + 1
    return _score_by_half_rank(draws.size)[first + last][group].reshape(draws.shape)


def _variances(chains: Array) -> tuple[float, float]:
    """Within the chains, and over all of them (eq. 3)."""
    length, within = chains.shape[1], chains.var(axis=1, ddof=1).mean()
    return within, within * (length - 1) / length + chains.mean(axis=1).var(ddof=1)


def _rhat(chains: Array) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt(overall / within))


def _ess(chains: Array) -> float:
    """Eqs. 10 to 13. Correlations are summed in pairs, for as long as those stay positive, and never rise (Geyer)."""
    length, (within, overall) = chains.shape[1], _variances(chains)
    padded = 2 ** (2 * length - 1).bit_length()
    power = np.abs(np.fft.rfft(chains - chains.mean(axis=1, keepdims=True), padded)) ** 2
    covariance = np.fft.irfft(power.mean(axis=0))[:length] / length
    correlation = np.append(1, 1 - (within - covariance[1:]) / overall)
    pairs = correlation[: 2 * ((length - 1) // 2)].reshape(-1, 2).sum(axis=1)
    positive = int(np.argmax(np.append(pairs[:-1] <= 0, True)))
    time = 2 * np.minimum.accumulate(pairs[:positive]).sum() - 1 + max(correlation[2 * positive], 0)
    return float(chains.size / max(time, 1 / np.log10(chains.size)))
