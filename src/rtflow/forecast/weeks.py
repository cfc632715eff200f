"""Regions' weekly totals side by side, and what they have in common. Each value rests on its week and earlier ones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rtflow.core.types import Array
from rtflow.core.whole import TOTAL_WEEKS, is_total
from rtflow.forecast.outlook import MEMORY

# The weight of a past week against the one after it, in a mean over about so long.
FORTNIGHT, MONTH, HALF_YEAR, TWO_YEARS = 0.55, 0.8, 0.96, 0.99
STEADY = 0.25  # A series whose growth changes by less than this from week to week shows its trend in each.
ROUGH = 0.32  # A region whose growth changes by so much from week to week has half the weight of a smooth one.
WAVE = 4  # weeks. Growth over so long is mostly the wave's, and little of it is noise.
BENEFIT_OF_DOUBT = 4.0  # clear weeks of fast growth that the others explain. One local outbreak does not outweigh them.
RELATED, UNRELATED = 0.6, 0.9  # shares of a region's waves that the others leave unexplained


@dataclass(frozen=True)
class Weeks:
    """Arrays are (region, week), on one calendar. `counts` has NaN where a week is unknown."""

    counts: Array

    @cached_property
    def logs(self) -> Array:
        return np.log1p(self.counts)

    @cached_property
    def growth(self) -> Array:
        """Each week's log over the one before."""
        return self.logs - earlier(self.logs, 1)

    @cached_property
    def chance(self) -> Array:
        """The sd of a week's log from chance alone."""
        return (1 + self.counts) ** -0.5

    @cached_property
    def roughness(self) -> Array:
        """How wrong "the same growth again" has lately been, or would be by chance."""
        errors = np.minimum(np.abs(self.growth - earlier(self.growth, 1)), 1.5)
        return np.hypot(fading_mean(errors, MEMORY, STEADY), self.chance)

    @cached_property
    def steadiness(self) -> Array:
        """From 0 to 1: how far a week's growth is trend, and not noise."""
        return 1 / (1 + (self.roughness / STEADY) ** 2)

    @cached_property
    def recent_growth(self) -> Array:
        """A week, from the last three: mostly the last if the series is steady. It stands in for a past fit's."""
        growth = [np.nan_to_num(earlier(self.growth, weeks)) for weeks in range(3)]
        return self.steadiness * growth[0] + (1 - self.steadiness) * (
            0.35 * growth[0] + 0.3 * growth[1] + 0.15 * growth[2]
        )

    @cached_property
    def counted(self) -> Array:
        """The regions that others learn from: all but a total of the rest, which would count them twice."""
        return ~is_total(self.counts[:, -TOTAL_WEEKS:])

    @cached_property
    def clearness(self) -> Array:
        """From 0 to 1: the weight of a region's week in what is learnt from all."""
        return np.nan_to_num(1 / (1 + (self.roughness / ROUGH) ** 2))

    @cached_property
    def kinship(self) -> Array:
        """From 0 to 1: how far a region's waves have been those of the others. It is 0 for the other hemisphere."""
        waves = np.tanh(self.logs - earlier(self.logs, WAVE))
        weights = self.clearness * np.isfinite(waves) * self.counted[:, None]
        parts = np.nan_to_num(waves) * weights
        with np.errstate(invalid="ignore", divide="ignore"):
            others = (parts.sum(axis=0) - parts) / (weights.sum(axis=0) - weights)
        clear = self.clearness * np.isfinite(waves + others)
        unexplained = fading_sum(clear * (waves - others) ** 2, TWO_YEARS)
        whole = fading_sum(clear * waves**2, TWO_YEARS) + BENEFIT_OF_DOUBT
        return np.interp(unexplained / whole, [RELATED, UNRELATED], [1, 0])

    def common(self, values: Array) -> Array:
        """Each week's weighted mean over the related regions. An unrelated one keeps its own value."""
        weights = self.kinship * self.clearness * np.isfinite(values) * self.counted[:, None]
        own = np.nan_to_num(values)
        with np.errstate(invalid="ignore"):
            mean = (own * weights).sum(axis=0) / weights.sum(axis=0)
        return np.where(np.isnan(mean), values, self.kinship * mean + (1 - self.kinship) * own)


def earlier(values: Array, weeks: int) -> Array:
    """Each week's value from so many weeks before, or after if that is negative. NaN where there is none."""
    moved, size = np.full(values.shape, np.nan), values.shape[-1]
    if abs(weeks) < size:
        moved[..., max(weeks, 0) : size + min(weeks, 0)] = values[..., max(-weeks, 0) : size - max(weeks, 0)]
    return moved


def fading_sum(values: Array, memory: float) -> Array:
    """The sum of the known weeks so far, each `memory` times as heavy as the next."""
    total, span = np.nan_to_num(values), 1
    while span < values.shape[1]:  # Each pass doubles the weeks that a total holds.
        total[:, span:] += memory**span * total[:, :-span]
        span *= 2
    return total


def fading_mean(values: Array, memory: float, prior: float | Array) -> Array:
    """Their mean. `prior` stands in until there is one."""
    return (fading_sum(values, memory) + 0.1 * prior) / (fading_sum(np.isfinite(values) * 1.0, memory) + 0.1)
