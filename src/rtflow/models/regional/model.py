"""Donnat and Holmes's models in PyMC. Each takes the arrays that `nuts.data_of` lists, and returns a `pm.Model`."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pytensor.tensor as pt

from rtflow.core.nuts import Tensor, data_variables, pm
from rtflow.core.types import Array
from rtflow.models.regional.groups import (
    BEFORE_ONSET,
    CONTACT_SHAPE,
    DAILY_RATE,
    UNSEEN_SHAPE,
    anscombe,
    flat_profiles,
    reach_of,
)

Data = Mapping[str, Tensor]


def gamma_contacts(name: str, scale: Tensor, **options: Any) -> Tensor:
    """`scale` times c_g ~ Gamma(2, 1)."""
    return pm.Gamma(name, CONTACT_SHAPE, 1 / scale, **options)


def cauchy_contacts(name: str, scale: Tensor, **options: Any) -> Tensor:
    """`scale` times c_g ~ HalfCauchy(1)."""
    return pm.HalfCauchy(name, scale, **options)


def spatial(arrays: Mapping[str, Array], contacts: Callable[..., Tensor] = gamma_contacts) -> Any:
    """Eq. 5: each group has one R."""
    with _new_model(arrays) as model:
        data = data_variables(arrays)
        r = reproduction_numbers(data, contacts)
        infectiousness = cases(data) @ data["reach"]
        sum_out_onset(before_onset(data), after_onset(data, r[:, None] * infectiousness))
        keep_to_main_mode(data, r)
    return model


def cauchy(arrays: Mapping[str, Array]) -> Any:
    """Section 4: eq. 5 with a heavy-tailed prior on the contact rates."""
    return spatial(arrays, cauchy_contacts)


def full(arrays: Mapping[str, Array]) -> Any:
    """Eq. 5 with R redrawn each day, from Gamma(10 R_g, 10).

    Before the onset a daily R meets no data, so any distribution there gives the same posterior for the rest. One
    near what the day's count would make of it lets a chain move between early and late onsets (Carlin and Chib 1995).
    """
    with _new_model(arrays) as model:
        data = data_variables(arrays)
        r = reproduction_numbers(data)
        infectiousness = cases(data) @ data["reach"]
        daily = pm.HalfFlat("R_daily", dims=("group", "day"))
        prior = pm.logp(pm.Gamma.dist(DAILY_RATE * r[:, None], DAILY_RATE), daily)
        stand_in = pm.logp(pm.LogNormal.dist(data["stand_in_mu"], data["stand_in_sigma"]), daily)
        sum_out_onset(stand_in + before_onset(data), prior + after_onset(data, daily * infectiousness))
    return model


def dirichlet(arrays: Mapping[str, Array]) -> Any:
    """Appendix C: eq. 5 with the profile learnt. As a mixture of flat profiles, its weights never rise with the lag."""
    days, profiles = arrays["counts"].shape[1], flat_profiles(len(arrays["concentration"]))
    reaches = np.stack([reach_of(profile, days) for profile in profiles], axis=-1)
    with _new_model(arrays) as model:
        data = data_variables(arrays)
        r = reproduction_numbers(data)
        # Gammas over their sum are Dirichlet, and mix far better than a variable on the simplex.
        parts = pm.Gamma("parts", data["concentration"], 1, dims="lag")
        shares = parts / parts.sum()
        pm.Deterministic("weights", shares @ profiles, dims="lag")
        infectiousness = cases(data) @ pt.tensordot(reaches, shares, axes=1)
        sum_out_onset(before_onset(data), after_onset(data, r[:, None] * infectiousness))
    return model


def reproduction_numbers(data: Data, contacts: Callable[..., Tensor] = gamma_contacts) -> Tensor:
    """R_g = c_g τ D_I, with c_1 = 1. The chains move in R_g, which the data pin down, and not in c_g."""
    duration = len(pm.modelcontext(None).coords["lag"])
    tau = pm.Beta("tau", 1, data["tau_beta"])
    others = contacts("R_others", tau * duration, dims="other_group")
    return pm.Deterministic("R", pt.concatenate([[tau * duration], others]), dims="group")


def cases(data: Data) -> Tensor:
    """X as (group, day): the unseen days before the window, and then the counts."""
    unseen = pm.Gamma("unseen", UNSEEN_SHAPE, 1, dims=("group", "lag"))
    return pt.concatenate([unseen, data["counts"]], axis=1)


def before_onset(data: Data) -> Tensor:
    """The log density of each day's Y, if the outbreak has not begun."""
    return pm.logp(pm.Normal.dist(BEFORE_ONSET, 1), anscombe(data["counts"]))


def after_onset(data: Data, expected: Tensor) -> Tensor:
    """The same once it has: Y ~ Normal(2 √(R Σ w X + 3/8), 1). A day that is not `counted` fits perfectly."""
    residual = anscombe(data["counts"]) - anscombe(expected)
    return pm.logp(pm.Normal.dist(0, 1), data["counted"] * residual)


def sum_out_onset(before: Tensor, after: Tensor) -> None:
    """The likelihood, summed over each group's uniform onset θ_g. Both log densities are (group, day)."""
    days = len(pm.modelcontext(None).coords["day"])
    has_begun = np.tri(days)  # as (day, onset)
    by_onset = before @ (1 - has_begun) + after @ has_begun
    pm.Potential("Y", pm.math.logsumexp(by_onset, axis=1).sum())


def keep_to_main_mode(data: Data, r: Tensor) -> None:
    """A chain that strays into a minor mode stays far too long. A soft wall in the valley keeps it out."""
    excess = r - pt.clip(r, data["wall_low"], data["wall_high"])
    pm.Potential("wall", -(data["wall_stiffness"] * excess**2).sum())


def _new_model(arrays: Mapping[str, Array]) -> Any:
    groups, days = arrays["counts"].shape
    lags = len(arrays["concentration"]) if "concentration" in arrays else len(arrays["reach"]) - days
    coords = {"group": range(groups), "other_group": range(1, groups), "day": range(days), "lag": range(1, lags + 1)}
    return pm.Model(coords=coords, check_bounds=False)  # The transforms keep each value within its bounds.
