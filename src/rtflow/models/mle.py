"""The maximum likelihood estimate of R, one day at a time."""

import numpy as np

from rtflow.core.types import Array


def estimate(counts: Array, infectiousness: Array) -> Array:
    """Abry et al.'s eq. 2: Z_t / Φ_t, or 0 where nobody is infectious."""
    return np.divide(counts, infectiousness, out=np.zeros(len(counts)), where=infectiousness > 0)
