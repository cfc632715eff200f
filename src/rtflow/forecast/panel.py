"""Every region's weekly history side by side, and what a member of the pool returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.core.whole import TOTAL_WEEKS, is_total
from rtflow.forecast.outlook import MEMORY, Outlook

LEARNT_WEEKS = 4  # Members are fitted and judged so far ahead.
PAST_ORIGINS = 60  # weeks, over which they are judged
STEADY = 0.25  # A series whose growth changes by less than this from week to week shows its trend in each.
ROUGH = 0.32  # A region whose growth changes by so much from week to week has half the weight of a smooth one.
USUAL_GENERATION = 5  # days


class Member(NamedTuple):
    """Forecasts of ln(1 + weekly total).

    `centre` and `scale` are (region, week ahead). `past` is (region, weeks ago, week ahead): what the member
    would have forecast at each past origin, from the weekly totals up to it.
    """

    centre: Array
    scale: Array
    past: Array


@dataclass(frozen=True)
class Panel:
    """Arrays over time are (region, week), on one calendar. Each region's own last week is `last`."""

    outlooks: list[Outlook]

    def of(self, name: str) -> Array:
        """One field of every outlook."""
        return np.array([getattr(each, name) for each in self.outlooks])

    @property
    def weeks(self) -> int:
        """Those to be forecast."""
        return len(self.outlooks[0].renewal)

    @cached_property
    def slowness(self) -> Array:
        """The log of each region's generation time over the usual one, as a column."""
        return np.log(self.of("generation_time") / USUAL_GENERATION)[:, None]

    @cached_property
    def last(self) -> Array:
        references = self.of("reference").astype("datetime64[D]")
        behind = np.rint((references.max() - references).astype(int) / 7).astype(int)
        return max(len(each.history) + weeks for each, weeks in zip(self.outlooks, behind, strict=True)) - 1 - behind

    @cached_property
    def counts(self) -> Array:
        counts = np.full((len(self.outlooks), self.last.max() + 1), np.nan)
        for row, each, last in zip(counts, self.outlooks, self.last, strict=True):
            row[last + 1 - len(each.history) : last + 1] = each.history
        return counts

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

    def common(self, values: Array) -> Array:
        """Each week's weighted mean over the regions, as one row. NaN where none has a value."""
        weights = self.clearness * np.isfinite(values) * self.counted[:, None]
        with np.errstate(invalid="ignore"):
            return (np.nan_to_num(values) * weights).sum(axis=0, keepdims=True) / weights.sum(axis=0)

    @cached_property
    def origins(self) -> Array:
        """For each region, its last week and those before it, newest first. Some may lie before the first week."""
        return self.last[:, None] - np.arange(min(PAST_ORIGINS, self.counts.shape[1] - 1) + 1)

    def at_origins(self, values: Array, ahead: int = 0) -> Array:
        """Values over time, as (region, weeks ago), `ahead` weeks after each origin. NaN outside the calendar."""
        weeks = self.origins + ahead
        inside = (weeks >= 0) & (weeks < values.shape[1])
        return np.where(inside, np.take_along_axis(values, weeks * inside, axis=1), np.nan)


def earlier(values: Array, weeks: int) -> Array:
    """Each week's value from so many weeks before, or after if that is negative. NaN where there is none."""
    moved, size = np.full(values.shape, np.nan), values.shape[-1]
    if abs(weeks) < size:
        moved[..., max(weeks, 0) : size + min(weeks, 0)] = values[..., max(-weeks, 0) : size - max(weeks, 0)]
    return moved


def fading_mean(values: Array, memory: float, prior: float | Array) -> Array:
    """The mean of the weeks so far, each `memory` times as heavy as the next. `prior` stands in until then."""
    total, weight = np.nan_to_num(values), np.isfinite(values) * 1.0
    span = 1
    while span < values.shape[1]:  # Each pass doubles the weeks that a total holds.
        total[:, span:] += memory**span * total[:, :-span]
        weight[:, span:] += memory**span * weight[:, :-span]
        span *= 2
    return (total + 0.1 * prior) / (weight + 0.1)
