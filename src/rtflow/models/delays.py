"""The distribution of a delay, from pairs of windows in which its two events fell (Park et al. 2024).

Each first event is uniform in its window. The posterior of the mean and the sd is summed on a grid.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import interpolate, special

from rtflow.core.types import Array

POSITIVE = ("gamma", "lognormal", "weibull")
FAMILIES = (*POSITIVE, "normal")
QUANTILES = {"median": 0.5, "q95": 0.95, "q975": 0.975}
USUAL_CV, CV_DOUBT = 0.5, 0.7  # the prior's median of sd / mean, and the sd of its log. That of ln mean is 1.
REACH = 4.5  # prior sds, which the first grid spans
POINTS, FINE_POINTS, PASSES, KNOTS = 21, 120, 8, 150
NEGLIGIBLE = 12  # in log posterior. The next grid leaves out what lies so far below the best.
LEAST_CHANCE = 1e-12  # of a pair. Less cannot be told from rounding.
_SHAPES = np.geomspace(150, 0.15, 600)  # of a Weibull, in the order of their coefficients of variation
_CVS = np.sqrt(np.expm1(special.gammaln(1 + 2 / _SHAPES) - 2 * special.gammaln(1 + 1 / _SHAPES)))


class Distribution(NamedTuple):
    """`mean` and `sd` broadcast against each other, and against what the methods take."""

    family: str
    mean: Array
    sd: Array

    def _shape_and_scale(self) -> tuple[Array, Array]:
        cv = self.sd / self.mean
        if self.family == "gamma":
            return cv**-2, self.mean * cv**2
        if self.family == "lognormal":
            return np.sqrt(np.log1p(cv**2)), self.mean / np.sqrt(1 + cv**2)
        shape = np.exp(np.interp(np.log(cv), np.log(_CVS), np.log(_SHAPES)))
        return shape, self.mean / special.gamma(1 + 1 / shape)

    def integral(self, days: Array) -> Array:
        """G, the integral of the distribution function up to each of `days`."""
        if self.family == "normal":
            z = (days - self.mean) / self.sd
            return self.sd * (z * special.ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi))
        (shape, scale), days = self._shape_and_scale(), np.maximum(days, 1e-300)
        x = days / scale
        if self.family == "gamma":
            below, of_the_mean = special.gammainc(shape, x), special.gammainc(shape + 1, x)
        elif self.family == "lognormal":
            below, of_the_mean = special.ndtr(np.log(x) / shape), special.ndtr(np.log(x) / shape - shape)
        else:
            power = np.exp(np.minimum(shape * np.log(x), 50))
            below, of_the_mean = -np.expm1(-power), special.gammainc(1 + 1 / shape, power)
        return days * below - self.mean * of_the_mean

    def quantile(self, level: Array | float) -> Array:
        if self.family == "normal":
            return self.mean + self.sd * special.ndtri(level)
        shape, scale = self._shape_and_scale()
        if self.family == "gamma":
            return scale * special.gammaincinv(shape, level)
        is_lognormal = self.family == "lognormal"
        return scale * (np.exp(shape * special.ndtri(level)) if is_lognormal else (-np.log1p(-level)) ** (1 / shape))

    def by_lag(self, lags: Array) -> Array:
        """The chance that the two events' dates lie so many days apart."""
        return (self.integral(lags + 1) - 2 * self.integral(lags) + self.integral(lags - 1)).clip(min=0)


@dataclass(frozen=True)
class Pairs:
    """`windows` are (pair, 4): the first event lies in [a, b] and the second in [c, d], in days.

    Either only pairs that were complete by the time `observed_to` are seen, or pairs were found through their second
    event while cases grew by `growth` a day, or neither.
    """

    windows: Array
    observed_to: float | None = None
    growth: float | None = None

    @cached_property
    def middles(self) -> Array:
        """The delay between the middles of each pair's windows."""
        return (self.windows[:, 2:].sum(axis=1) - self.windows[:, :2].sum(axis=1)) / 2

    @cached_property
    def _terms(self) -> list[tuple[Array, Array, Array, Array]]:
        """Each pair's chance, and that of its being seen at all, as signed sums of G. Equal rows are merged."""
        a, b, c, d = self.windows.T
        sums = [(np.column_stack([d - a, d - b, c - a, c - b]), [1, -1, -1, 1], 1)]
        if self.observed_to is not None:
            sums.append((np.column_stack([self.observed_to - a, self.observed_to - b]), [1, -1], -1))
        terms = []
        for days, signs, power in sums:
            rows, counts = np.unique(days.round(6), axis=0, return_counts=True)
            distinct, at = np.unique(rows, return_inverse=True)
            terms.append((distinct, at.reshape(rows.shape), np.array(signs), power * counts))
        return terms

    def log_likelihood(self, delay: Distribution) -> Array:
        """Up to a constant that all families share. The parameters must end in an axis of 1."""
        total = np.zeros(1)
        for days, at, signs, counts in self._terms:
            # A pair that is too unlikely to be seen must not gain by the floor.
            floor = LEAST_CHANCE if counts[0] > 0 else np.sqrt(LEAST_CHANCE)
            total = total + np.log((delay.integral(days)[..., at] @ signs).clip(min=floor)) @ counts
        if self.growth is not None:
            total = total - len(self.windows) * np.log(self._mean_discount(delay, self.growth))
        return total

    def _mean_discount(self, delay: Distribution, growth: float) -> Array:
        """The mean of exp(-growth × delay). A delay far beyond any that was seen is taken to be no longer."""
        reach = np.arcsinh(min(3 * np.abs(self.middles).max() + 10, 20 / max(abs(growth), 1e-9)))
        days = np.sinh(np.linspace(-reach if delay.family == "normal" else -0.01, reach, KNOTS))
        below = np.diff(delay.integral(days)) / np.diff(days)
        return np.diff(below, prepend=0, append=1).clip(min=0) @ np.exp(-growth * days)


class Fit(NamedTuple):
    """`quantities` hold the posterior's median and 95% limits. `middle` is the distribution at those medians."""

    quantities: dict[str, Array]
    middle: Distribution
    log_likelihood: float  # at the best point


def fit(pairs: Pairs, family: str) -> Fit:
    def at(size: Array, spread: Array) -> Distribution:
        """On a grid of two standard normals under the prior."""
        size, spread = (each[..., None] for each in np.meshgrid(size, spread, indexing="ij"))
        if family == "normal":
            rough = max(pairs.middles.std(), 1)
            return Distribution(family, np.median(pairs.middles) + rough * size, rough * np.exp(spread))
        mean = max(np.median(pairs.middles), 0.5) * np.exp(size)
        return Distribution(family, mean, mean * USUAL_CV * np.exp(CV_DOUBT * spread))

    axes = [np.linspace(-REACH, REACH, POINTS)] * 2
    for remaining in range(PASSES)[::-1]:
        likelihood = pairs.log_likelihood(at(*axes))
        posterior = likelihood - np.add.outer(axes[0] ** 2, axes[1] ** 2) / 2
        kept = posterior > posterior.max() - NEGLIGIBLE
        narrower = [_around(axis, kept.any(axis=1 - which)) for which, axis in enumerate(axes)]
        is_inside = not (kept[[0, -1]].any() or kept[:, [0, -1]].any())
        is_filled = all(np.ptp(new) > 0.6 * np.ptp(old) for new, old in zip(narrower, axes, strict=True))
        if not remaining or (is_inside and is_filled):
            break
        axes = narrower

    fine = [np.linspace(axis[0], axis[-1], FINE_POINTS) for axis in axes]
    smooth = interpolate.RectBivariateSpline(*axes, (posterior - posterior.max()).clip(min=-4 * NEGLIGIBLE))(*fine)
    delay, weights = at(*fine), special.softmax(smooth.ravel())
    values = {"mean": delay.mean, "sd": delay.sd} | {name: delay.quantile(level) for name, level in QUANTILES.items()}
    found = {
        name: np.quantile(each.ravel(), [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
        for name, each in values.items()
    }
    middle = Distribution(family, found["mean"][:1], found["sd"][:1])
    return Fit(found, middle, float(max(likelihood.max(), pairs.log_likelihood(middle).item())))


def _around(axis: Array, kept: Array) -> Array:
    """A new axis over the points that are `kept`, and one more on either side. At an edge, it reaches further."""
    (first, last), step = np.flatnonzero(kept)[[0, -1]], axis[1] - axis[0]
    low, high = axis[first] - step * (5 if kept[0] else 1), axis[last] + step * (5 if kept[-1] else 1)
    return np.linspace(max(low, -2 * REACH), min(high, 2 * REACH), POINTS)
