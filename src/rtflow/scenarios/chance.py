"""Random counts from standard normal draws. Policies that share the draws then differ by their effect alone."""

import numpy as np
from scipy import special

from rtflow.core.renewal import MAX_CASES
from rtflow.core.types import Array

NEARLY_NORMAL = 10  # From this mean on, a normal quantile with a term for the skew is as good as the exact one.


def poisson(mean: Array, z: Array) -> Array:
    """The Poisson quantile at each z's level."""
    mean, z = np.broadcast_arrays(np.minimum(mean, MAX_CASES), z)
    counts = np.rint(mean + np.sqrt(mean) * z + (z**2 - 1) / 6).clip(min=0)
    small = mean < NEARLY_NORMAL
    counts[small] = _by_inversion(mean[small], special.ndtr(z[small]).clip(max=1 - 1e-9))
    return counts


def _by_inversion(mean: Array, level: Array) -> Array:
    counts, mass, count = np.zeros(len(mean)), np.exp(-mean), 0
    left = level - mass
    while (left > 0).any():
        count += 1
        counts += left > 0
        mass = mass * mean / count
        left = left - mass
    return counts


def share_of(trials: Array, chance: Array, z: Array) -> Array:
    """Nearly binomial: a Poisson count of the rarer outcome, with the binomial's variance."""
    is_rare = chance <= 0.5
    rarer = np.where(is_rare, chance, 1 - chance)
    mean = trials * rarer
    found = np.minimum(poisson(mean, z * np.where(mean < NEARLY_NORMAL, 1, np.sqrt(1 - rarer))), trials)
    return np.where(is_rare, found, trials - found)


def momentum(cases: Array, dispersion: float, z: Array) -> Array:
    """How much these cases infect: log-normal, with the mean and variance of Johnson's Gamma(k × cases, k)."""
    variance = np.log1p(1 / (dispersion * np.maximum(cases, 1)))
    return cases * np.exp(np.sqrt(variance) * z - variance / 2)
