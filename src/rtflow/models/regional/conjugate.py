"""The Poisson hierarchy (eq. 4), sampled exactly. Given τ, each R_g is gamma (eq. 10), and τ is summed on a grid."""

import numpy as np
from scipy import special

from rtflow.core.types import Array
from rtflow.models.regional.groups import CONTACT_SHAPE, Groups

POINTS = 4000
LEAST_R = 1e-4
NEGLIGIBLE = 30  # A log density this far under the highest holds no mass.


def sample(groups: Groups, size: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Independent draws of R, as (*size, group)."""
    cases, exposure = groups.poisson_totals()

    def log_mass(reference: Array) -> Array:
        """Of R_1 = τ D_I on a grid that is even in its log, with every other R integrated out."""
        prior = np.log(reference) + (groups.tau_beta - 1) * np.log1p(-reference / groups.duration)
        own = cases[0] * np.log(reference) - exposure[0] * reference
        scale = reference[:, None]
        others = -CONTACT_SHAPE * np.log(scale) - (CONTACT_SHAPE + cases[1:]) * np.log(1 / scale + exposure[1:])
        return prior + own + others.sum(axis=1)

    coarse = np.geomspace(LEAST_R, groups.duration, POINTS, endpoint=False)
    density = log_mass(coarse)
    likely = np.flatnonzero(density > density.max() - NEGLIGIBLE)
    fine = np.geomspace(coarse[max(likely[0] - 1, 0)], coarse[min(likely[-1] + 1, POINTS - 1)], POINTS)
    reference = rng.choice(fine, (*size, 1), p=special.softmax(log_mass(fine)))
    others = rng.standard_gamma(CONTACT_SHAPE + cases[1:], (*size, len(cases) - 1)) / (1 / reference + exposure[1:])
    return np.concatenate([reference, others], axis=-1)
