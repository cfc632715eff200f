"""How reports scatter about the renewal process: one observation process for counts, and one for samples.

Percentages and rates come as the counts that they are worth, with the noise of their rounding.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from rtflow.core.densities import negative_binomial
from rtflow.core.series import Series
from rtflow.core.types import Array

OUTLIER_SHARE = 0.03  # of the reports. An outlier's log is Laplace around the usual level.


class Penalty(NamedTuple):
    """A term's cost, up to a constant, with its slope and a positive curvature."""

    cost: Array
    slope: Array
    weight: Array


@dataclass(frozen=True)
class Counts:
    """Negative binomial. `noise` is the coefficient of variation of a day's report, beyond chance."""

    series: Series
    noise_prior = 0.1, 1.0  # its median, and the sd of its log
    first_noise = 0.3  # Loose at first, so that nothing looks like an outlier too soon.
    outlier_spread = 1.0
    has_weekdays = True

    @cached_property
    def usual(self) -> Array:
        """A rough daily level of reports, which spikes do not move."""
        daily = self.series.filled()
        capped = np.minimum(daily, 4 * ndimage.median_filter(daily, 7, mode="nearest") + 10)
        triangle = np.array([1.0, 2, 3, 4, 5, 4, 3, 2, 1])
        total, weight = (np.convolve(each, triangle)[4:-4] for each in (capped, np.ones(len(daily))))
        return total / weight

    def shapes(self, noise: float) -> Array:
        """The negative binomial size of each report."""
        return 1 / (noise**2 / self.series.length + self.series.doubt**2 + self.series.rounding**2)

    def penalty(self, log_mean: Array, noise: float) -> Penalty:
        count, shape, mean = self.series.count, self.shapes(noise), np.exp(log_mean)
        information = shape * mean / (shape + mean)
        cost = count * np.log1p(shape / mean) + shape * np.log1p(mean / shape)
        observed_over_expected = (count + shape) / (mean + shape)
        return Penalty(cost, information * (1 - count / mean), information * (1 + observed_over_expected) / 2)

    def misses(self, log_mean: Array, noise: float) -> tuple[Array, Array]:
        """Each report's squared miss in sds, and the share of its variance that is `noise`."""
        mean = np.exp(log_mean)
        variance = mean + mean**2 / self.shapes(noise)
        return (self.series.count - mean) ** 2 / variance, (noise * mean) ** 2 / self.series.length / variance

    def log_density(self, log_mean: Array, noise: float, doubt: Array) -> Array:
        """Of an ordinary report, where `log_mean` has the variance `doubt`."""
        return negative_binomial(self.series.count, log_mean, 1 / (1 / self.shapes(noise) + doubt))

    @cached_property
    def outlier_log_density(self) -> Array:
        """The log of each report's chance of being an outlier with its count."""
        logs = np.log1p(self.series.count)
        return (
            np.log(OUTLIER_SHARE / (2 * self.outlier_spread))
            - np.abs(logs - self._usual_logs) / self.outlier_spread
            - logs
        )

    @property
    def _usual_logs(self) -> Array:
        return np.log1p(self.usual[self.series.last] * self.series.length * self.series.effort)


@dataclass(frozen=True)
class Samples(Counts):
    """Log-normal about their median, with the sd `noise`. One with a `limit` says only that it lay under that."""

    noise_prior = 0.5, 0.7
    first_noise = 0.8
    outlier_spread = 2.0
    has_weekdays = False

    @cached_property
    def _is_under(self) -> Array:
        return self.series.limit > 0

    @cached_property
    def _logs(self) -> Array:
        return np.log(np.where(self._is_under, self.series.limit, self.series.count).clip(min=1e-9))

    def _standard(self, log_mean: Array, sd: float | Array) -> tuple[Array, Array]:
        """Each sample's miss in sds, and what one under its limit is expected to have missed by."""
        miss = (self._logs - log_mean) / sd
        return miss, np.where(
            self._is_under, -np.sqrt(2 / np.pi) / special.erfcx(-miss.clip(max=20) / np.sqrt(2)), miss
        )

    def penalty(self, log_mean: Array, noise: float) -> Penalty:
        miss, expected = self._standard(log_mean, noise)
        cost = np.where(self._is_under, -special.log_ndtr(miss), miss**2 / 2)
        return Penalty(cost, -expected / noise, np.where(self._is_under, expected * (expected - miss), 1) / noise**2)

    def misses(self, log_mean: Array, noise: float) -> tuple[Array, Array]:
        miss, expected = self._standard(log_mean, noise)
        return self._is_under + miss * expected, np.ones(len(miss))

    def log_density(self, log_mean: Array, noise: float, doubt: Array) -> Array:
        sd = np.sqrt(noise**2 + doubt)
        miss = (self._logs - log_mean) / sd
        return np.where(self._is_under, special.log_ndtr(miss), -(miss**2) / 2 - np.log(sd * np.sqrt(2 * np.pi)))

    @cached_property
    def outlier_log_density(self) -> Array:
        away = (self._logs - self._usual_logs) / self.outlier_spread
        return np.log(OUTLIER_SHARE / 2) + np.where(
            self._is_under, away.clip(max=0), -np.abs(away) - np.log(self.outlier_spread)
        )
