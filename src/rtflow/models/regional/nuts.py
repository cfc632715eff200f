"""Donnat and Holmes's models in PyMC, for any number of groups.

The chains sample each R_g itself, since the data pin that down and not the contact rate. Sums and
selections are written as products with fixed matrices, which compile far sooner than slices do.
"""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from rtflow.core import renewal
from rtflow.core.nuts import Fit, Sampler, Tensor, add_density, free, pm, positive
from rtflow.core.types import Array
from rtflow.models.regional.groups import CONTACT_SHAPE, DAILY_RATE, UNSEEN_SHAPE, Groups, anscombe
from rtflow.models.regional.quadrature import Marginals

PROFILE_CONCENTRATION = 20.0
MINOR_MODE = 0.05  # Chains are kept from other modes that hold less mass than this. Results say so.
NEVER = -1e30  # The log probability of an onset on a padding day.


class RegionalSampler:
    """Fits `poisson`, `spatial`, `cauchy`, `full` or `dirichlet`, compiling each once.

    Series shorter than `days` are padded with days that add nothing, so one compilation serves all.
    """

    def __init__(self, days: int = 0) -> None:
        self._days = days
        self._compiled: dict[tuple[Any, ...], Sampler] = {}

    def fit(
        self, model: str, groups: Groups, start: Marginals | None, rng: np.random.Generator, **settings: Any
    ) -> Fit:
        """`start` is the spatial model's quadrature. The Poisson model needs none."""
        days = max(self._days, groups.counts.shape[1])
        cases, exposure = groups.poisson_totals()
        data: dict[str, Any] = {"tau_beta": groups.tau_beta, "cauchy": model == "cauchy"}
        if model == "poisson" or start is None:
            data |= {"cases": cases, "exposure": exposure, "r_start": (cases + 1) / (exposure + 1)}
        else:
            data |= _series(model, groups, start, days)
        key = ("spatial" if model == "cauchy" else model, len(groups.counts), groups.duration, days)
        if key not in self._compiled:
            self._compiled[key] = Sampler(partial(_build, *key), data)
        return self._compiled[key].sample(data, rng, **settings)


def _series(model: str, groups: Groups, start: Marginals, days: int) -> dict[str, Any]:
    def padded(values: Array, fill: float = 0.0) -> Array:
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, days - values.shape[-1])], constant_values=fill)

    data = {
        "r_start": start.mode,
        "unseen_start": start.unseen,
        "observed": padded(anscombe(groups.counts)),
        "before_onset": padded(groups.before_onset(), NEVER),
        "counted": padded(groups.counted),
    }
    if model == "dirichlet":  # Infectiousness is linear in the weights: give its value for each single lag.
        single = np.eye(groups.duration)
        known = padded(np.array([renewal.infectiousness(groups.counts, lag) for lag in single]))
        reach = padded(np.array([groups.unseen_weights(lag) for lag in single]))
        by_lag = {"known": known.reshape(groups.duration, -1), "reach": reach.reshape(groups.duration, -1)}
        return {**data, **by_lag, "steps": -np.diff(np.sort(groups.weights)[::-1], append=0) * _lags(groups.duration)}
    known, reach = renewal.infectiousness(groups.counts, groups.weights), groups.unseen_weights(groups.weights)
    if model != "full":
        low, high, beyond = start.main_mode()
        stiffness = np.where((beyond > 1e-9) & (beyond < MINOR_MODE), (start.mode / start.sd) ** 2, 0)
        return {
            **data,
            "known": padded(known),
            "reach": padded(reach),
            "low": low,
            "high": high,
            "stiffness": stiffness,
        }
    # A day that says little about its own R lets it follow R_g, which spares the chains a narrow ridge.
    follow = DAILY_RATE / (DAILY_RATE + start.started * (known + start.unseen @ reach))
    return {**data, "known": padded(known), "reach": padded(reach), "follow": padded(follow, 1.0)}


def _lags(duration: int) -> Array:
    return np.arange(1.0, duration + 1)


def _build(model: str, size: int, duration: int, days: int, data: SimpleNamespace) -> None:
    r = _hierarchy(size, duration, data)
    if model == "poisson":  # Eq. 7.
        pm.Potential("likelihood", (data.cases * pm.math.log(r) - r * data.exposure).sum())
        return
    unseen = positive("unseen", data.unseen_start, 0.05, (size, duration))
    add_density("unseen", pm.Gamma.dist(UNSEEN_SHAPE, 1.0), unseen)
    known, reach, rate = data.known, data.reach, r[:, None]
    if model == "spatial":
        # A chain that strays into a minor mode stays far too long. A soft wall in the valley keeps it out.
        excess = pm.math.maximum(pm.math.maximum(pm.math.log(r / data.high), pm.math.log(data.low / r)), 0)
        pm.Potential("wall", -(data.stiffness * excess**2).sum())
    if model == "dirichlet":
        weights = _ordered_profile(duration, data)
        known, reach = (weights @ known).reshape((size, days)), (weights @ reach).reshape((duration, days))
    if model == "full":
        centre = pm.math.exp(data.follow * pm.math.log(rate) + (1 - data.follow) * pm.math.log(data.r_start[:, None]))
        rate = positive("R_daily", centre, 0.05, (size, days))
        add_density("R_daily", pm.Gamma.dist(DAILY_RATE * r[:, None], DAILY_RATE), rate)
    # Eq. 5, with the onset summed out.
    terms = -0.5 * (data.observed - anscombe(rate * (known + unseen @ reach))) ** 2 * data.counted
    pm.Potential("likelihood", pm.math.logsumexp(data.before_onset + terms @ np.tri(days), axis=1).sum())


def _hierarchy(size: int, duration: int, data: SimpleNamespace) -> Tensor:
    """R_g = c_g τ D_I with c_1 = 1, so R_1 fixes τ, and c_g = R_g / R_1."""
    r, others = positive("R", data.r_start, 0.02, (size,)), np.arange(size) > 0
    reference = (r * ~others).sum()
    add_density("tau", pm.Beta.dist(1.0, data.tau_beta), reference / duration)
    add_density("gamma_contacts", pm.Gamma.dist(CONTACT_SHAPE, 1 / reference), r, others * (1 - data.cauchy))
    add_density("cauchy_contacts", pm.HalfCauchy.dist(reference), r, others * data.cauchy)
    return r


def _ordered_profile(duration: int, data: SimpleNamespace) -> Tensor:
    """Appendix C's ordered Dirichlet, as a Dirichlet mixture of flat profiles over lags 1 to s."""
    concentration = 1 + PROFILE_CONCENTRATION * data.steps
    log_shares = free("steps", pm.math.log(concentration), 0.1, (duration,))
    shares = pm.math.exp(log_shares)  # Independent gammas, once normalised, are Dirichlet.
    pm.Potential("steps_density", (concentration * log_shares - shares).sum())
    return pm.Deterministic("weights", shares @ (np.tri(duration) / _lags(duration)[:, None]) / shares.sum())
