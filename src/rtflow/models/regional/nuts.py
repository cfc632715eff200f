"""Sampling Donnat and Holmes's models: `spatial`, `cauchy`, `full` or `dirichlet`. Chains start from quadrature."""

from typing import Any

import numpy as np

from rtflow.core import nuts
from rtflow.core.types import Array
from rtflow.models.regional import model
from rtflow.models.regional.groups import DAILY_RATE, Groups, concentration_of, reach_of
from rtflow.models.regional.quadrature import Marginals

MODELS = {"spatial": model.spatial, "cauchy": model.cauchy, "full": model.full, "dirichlet": model.dirichlet}
# Chains are kept from other modes whose mass is in this range. Results say so. A lighter one is never found.
MINOR_MODE = 1e-9, 0.05


def fit(name: str, groups: Groups, exact: Marginals, rng: np.random.Generator, **settings: Any) -> nuts.Fit:
    """`exact` is the spatial model's quadrature on the same groups."""
    data = data_of(name, groups, exact)
    starts = {"tau": exact.mode[0] / groups.duration, "R_others": exact.mode[1:], "unseen": exact.unseen}
    if name == "full":
        starts["R_daily"] = np.exp(data["stand_in_mu"])
    if name == "dirichlet":
        starts["parts"] = data["concentration"]
    return nuts.sampler_for(MODELS[name], data, starts).sample(rng, **settings)


def data_of(name: str, groups: Groups, exact: Marginals) -> dict[str, Any]:
    """The arrays that a model takes."""
    data: dict[str, Any] = {"counts": groups.counts, "counted": groups.counted, "tau_beta": groups.tau_beta}
    if name == "dirichlet":
        return data | {"concentration": concentration_of(groups.weights)}
    data["reach"] = reach_of(groups.weights, groups.counts.shape[1])
    return data | (_stand_ins(groups, exact, data["reach"]) if name == "full" else _walls(exact))


def _walls(exact: Marginals) -> dict[str, Array]:
    """Where each group's main mode ends. A wall is as steep as the mode is narrow."""
    low, high, beyond = exact.main_mode()
    walled = (MINOR_MODE[0] < beyond) & (beyond < MINOR_MODE[1])
    return {"wall_low": low, "wall_high": high, "wall_stiffness": walled / exact.sd**2}


def _stand_ins(groups: Groups, exact: Marginals, reach: Array) -> dict[str, Array]:
    """A log-normal near each daily R's posterior after the onset, which is about gamma."""
    infectiousness = np.hstack([exact.unseen, groups.counts]) @ reach
    shape = DAILY_RATE * exact.mode[:, None] + groups.counts * groups.counted
    rate = DAILY_RATE + infectiousness * groups.counted
    return {"stand_in_mu": np.log(shape / rate), "stand_in_sigma": shape**-0.5}
