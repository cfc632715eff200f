"""The posterior of the spatial model without MCMC: starting points for the chains, and a check on them.

Groups are independent given τ, so each needs only its likelihood on a grid of R. The unseen early
cases are integrated out by Laplace's method in their logs.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate, special

from rtflow.core import renewal
from rtflow.core.types import Array
from rtflow.models.regional.groups import CONTACT_SHAPE, UNSEEN_SHAPE, Groups, anscombe

NEWTON_STEPS = 15


@dataclass(frozen=True)
class Marginals:
    """Each group's posterior mass on a grid of R.

    `unseen` and `started`, the chance that each day follows the onset, are taken at the mode.
    """

    r: Array
    mass: Array
    unseen: Array
    started: Array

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
    unseen, started = (
        np.array([profile[part][at] for profile, at in zip(profiles, nearest, strict=True)]) for part in (1, 2)
    )
    return Marginals(fine, mass, unseen, started)


def _profile(groups: Groups, group: int, r: Array) -> tuple[Array, Array, Array]:
    """At each R: one group's log likelihood, with its `unseen` and `started`."""
    observed, before = anscombe(groups.counts[group]), groups.before_onset()[group]
    known, reach = renewal.infectiousness(groups.counts[group], groups.weights), groups.unseen_weights(groups.weights)
    unseen = np.full((len(r), groups.duration), UNSEEN_SHAPE)
    for _ in range(NEWTON_STEPS):
        expected = anscombe(r[:, None] * (known + unseen @ reach))
        residual = (observed - expected) * groups.counted
        by_onset = before - 0.5 * (residual[:, ::-1] ** 2).cumsum(axis=1)[:, ::-1]
        started = special.softmax(by_onset, axis=1).cumsum(axis=1) * groups.counted
        slope = (2 * r[:, None] / expected)[:, None, :] * unseen[:, :, None] * reach
        gradient = UNSEEN_SHAPE - unseen + np.matvec(slope, started * residual)
        curvature = (slope * started[:, None, :]) @ slope.mT + np.maximum(unseen - gradient, UNSEEN_SHAPE)[
            :, :, None
        ] * np.eye(groups.duration)
        value = special.logsumexp(by_onset, axis=1) + (UNSEEN_SHAPE * np.log(unseen) - unseen).sum(axis=1)
        unseen = unseen * np.exp(np.clip(np.linalg.solve(curvature, gradient[..., None])[..., 0], -0.7, 0.7))
    return value - 0.5 * np.linalg.slogdet(curvature)[1], unseen, started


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
