"""Every region's outlook side by side, and what a member of the pool returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.forecast.outlook import Outlook
from rtflow.forecast.weeks import Weeks

LEARNT_WEEKS = 4  # Members are fitted and judged so far ahead.
PAST_ORIGINS = 60  # weeks, over which they are judged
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
class Panel(Weeks):
    """The outlooks, with their histories on one calendar. Each region's own last week is `last`."""

    outlooks: list[Outlook]
    last: Array

    @classmethod
    def from_outlooks(cls, outlooks: list[Outlook]) -> "Panel":
        references = np.array([each.reference for each in outlooks], dtype="datetime64[D]")
        behind = np.rint((references.max() - references).astype(int) / 7).astype(int)
        size = max(len(each.history) + weeks for each, weeks in zip(outlooks, behind, strict=True))
        counts, last = np.full((len(outlooks), size), np.nan), size - 1 - behind
        for row, each, end in zip(counts, outlooks, last + 1, strict=True):
            row[end - len(each.history) : end] = each.history
        return cls(counts, outlooks, last)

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
    def origins(self) -> Array:
        """For each region, its last week and those before it, newest first. Some may lie before the first week."""
        return self.last[:, None] - np.arange(min(PAST_ORIGINS, self.counts.shape[1] - 1) + 1)

    def at_origins(self, values: Array, ahead: int = 0) -> Array:
        """Values over time, as (region, weeks ago), `ahead` weeks after each origin. NaN outside the calendar."""
        weeks = self.origins + ahead
        inside = (weeks >= 0) & (weeks < values.shape[1])
        return np.where(inside, np.take_along_axis(values, weeks * inside, axis=1), np.nan)
