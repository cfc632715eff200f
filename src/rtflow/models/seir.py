"""The deterministic SEIR model (Donnat and Holmes, eq. 3)."""

import numpy as np
from scipy import integrate

from rtflow.core.types import Array


def solve(r0: float, latent_days: float, infectious_days: float, exposed: float, days: int) -> Array:
    """The shares S, E, I and R on days 0 to `days`, from a share `exposed`."""

    def flows(_day: float, state: Array) -> list[float]:
        susceptible, latent, infectious, _ = state
        infections = r0 / infectious_days * susceptible * infectious
        onsets, removals = latent / latent_days, infectious / infectious_days
        return [-infections, infections - onsets, onsets - removals, removals]

    start = [1 - exposed, exposed, 0, 0]
    return integrate.solve_ivp(flows, (0, days), start, t_eval=np.arange(days + 1), rtol=1e-8, atol=1e-14).y
