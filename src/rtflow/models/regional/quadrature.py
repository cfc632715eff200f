"""The posterior of the spatial model without MCMC: starting points for the chains, and a check on them.

Groups are independent given τ, so each needs only its likelihood on a grid of R. The unseen early
cases are integrated out by Laplace's method in their logs.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.models.regional.groups import CONTACT_SHAPE, UNSEEN_SHAPE, Groups, anscombe, reach_of

NEWTON_STEPS = 15
SETTLED = 1e-3  # A step in the logs. One this small changes the likelihood by about its square.


@dataclass(frozen=True)
class Marginals:
    """Each group's posterior mass on a grid of R. `unseen` is taken at the mode."""

    r: Array
    mass: Array
    unseen: Array

    @property
    def mean(self) -> Array:
        return self.mass @ self.r

    @property
    def sd(self) -> Array:
        return np.sqrt(self.mass @ self.r**2 - self.mean**2)

    @property
    def mode(self) -> Array:
        return self.r[self.mass.argmax(axis=1)]

    def main_mode(self) -> tuple[Array, Array, Array]:
        """The valleys on either side of each group's highest mode, and the mass beyond them."""
        rising, index = np.diff(self.mass, axis=1) > 0, np.arange(len(self.r) - 1)
        peak = self.mass.argmax(axis=1)[:, None]
        low = self.r[np.where(~rising & (index < peak), index, 0).max(axis=1)]
        high = self.r[np.where(rising & (index > peak), index, index[-1]).min(axis=1)]
        return low, high, (self.mass * ((self.r < low[:, None]) | (self.r > high[:, None]))).sum(axis=1)


def spatial(groups: Groups) -> Marginals:
    """Eq. 5."""
    coarse = np.geomspace(0.02, groups.duration, 140, endpoint=False)
    fine = np.geomspace(coarse[0], coarse[-1], 6000)
    profiles = [_profile(groups, group, coarse) for group in range(len(groups.counts))]
    log_likelihood = interpolate.CubicSpline(coarse, [profile[0] for profile in profiles], axis=1)(fine)
    mass = _pooled(groups, fine, log_likelihood)
    nearest = np.abs(coarse - fine[mass.argmax(axis=1), None]).argmin(axis=1)
    unseen = np.array([profile[1][at] for profile, at in zip(profiles, nearest, strict=True)])
    return Marginals(fine, mass, unseen)


def _profile(groups: Groups, group: int, r: Array) -> tuple[Array, Array]:
    """At each R: one group's log likelihood, with its `unseen`."""
    unseen = np.full((len(r), groups.duration), UNSEEN_SHAPE)
    value, curvature = np.zeros(len(r)), np.zeros((len(r), groups.duration, groups.duration))
    expand, moving = _expansion(groups, group), np.arange(len(r))
    for _ in range(NEWTON_STEPS):
        value[moving], gradient, curvature[moving] = expand(r[moving, None], unseen[moving])
        step = np.linalg.solve(curvature[moving], gradient[..., None])[..., 0].clip(-0.7, 0.7)
        unseen[moving] *= np.exp(step)
        moving = moving[np.abs(step).max(axis=1) > SETTLED]
        if not len(moving):
            break
    return value - 0.5 * np.linalg.slogdet(curvature)[1], unseen


def _expansion(groups: Groups, group: int) -> Callable[[Array, Array], tuple[Array, Array, Array]]:
    """From R and the unseen cases to the log density, with its gradient and curvature in their logs."""
    observed, before = anscombe(groups.counts[group]), groups.before_onset()[group]
    known = renewal.infectiousness(groups.counts[group], groups.weights)
    reach = reach_of(groups.weights, len(known))[: groups.duration]

    def expand(r: Array, unseen: Array) -> tuple[Array, Array, Array]:
        expected = anscombe(r * (known + unseen @ reach))
        residual = (observed - expected) * groups.counted
        by_onset = before - 0.5 * (residual[:, ::-1] ** 2).cumsum(axis=1)[:, ::-1]
        total = np.logaddexp.reduce(by_onset, axis=1)
        started = np.exp(by_onset - total[:, None]).cumsum(axis=1) * groups.counted  # P(onset by each day)
        slope = (2 * r / expected)[:, None, :] * unseen[:, :, None] * reach
        gradient = UNSEEN_SHAPE - unseen + np.matvec(slope, started * residual)
        curvature = (slope * started[:, None, :]) @ slope.mT
        days = np.arange(groups.duration)
        curvature[:, days, days] += np.maximum(unseen - gradient, UNSEEN_SHAPE)
        return total + (UNSEEN_SHAPE * np.log(unseen) - unseen).sum(axis=1), gradient, curvature

    return expand


def _pooled(groups: Groups, r: Array, log_likelihood: Array) -> Array:
    """Sum over the reference group's R, which is τ D_I and scales every other group's prior."""
    likelihood = special.softmax(log_likelihood + np.log(r), axis=1)  # The grid is even in ln R.
    likely = np.flatnonzero(likelihood[0] > 1e-12 * likelihood[0].max())
    reference = r[likely, None]
    prior = r ** (CONTACT_SHAPE - 1) * np.exp(-r / reference) / reference**CONTACT_SHAPE
    evidence = prior @ likelihood[1:].T
    log_weight = np.log(likelihood[0, likely]) + (groups.tau_beta - 1) * np.log1p(-r[likely] / groups.duration)
    weight = special.softmax(log_weight + np.log(evidence).sum(axis=1))
    mass = np.zeros_like(likelihood)
    mass[0, likely] = weight
    mass[1:] = likelihood[1:] * ((weight[:, None] / evidence).T @ prior)
    return mass
