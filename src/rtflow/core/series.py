"""One region's reports, as the estimators take them."""

from dataclasses import dataclass, field, fields
from functools import cached_property

import numpy as np

from rtflow.core.types import Array

SHORTEST_TOTAL = 5  # days. Shorter reports are a daily series with backlogs, such as a weekend's.
LONGEST_PERIOD = 35  # The most days that one report may be found to cover: a late monthly total.
LONGEST_RHYTHM = 14  # The most days between reports, as a rule, from which a trend can still be followed.
CLEAR_WEEKDAY = 20  # cases a day. Above this, the noise in reporting outweighs chance, so weeks count alike.
HIGHEST_WEEKDAY = 3  # times the week's mean. A day above that is a spike, not a habit.


@dataclass(frozen=True)
class Series:
    """Report i covers `length[i]` days and ends on day `last[i]`. Day 0 is the first report's first day.

    Reports are in order and do not overlap. A day that no report covers is missing.
    `imported` cases infect others, but are not part of `count`.
    `effort` is how hard cases were looked for: at 2, a report finds twice the usual share of them.
    `doubt` is a coefficient of variation that a report has beyond the usual noise, and `rounding` one from its digits.
    A sample with a `limit` lay under that.
    """

    last: Array
    length: Array
    count: Array
    imported: Array
    effort: Array = field(default_factory=lambda: np.ones(1))
    doubt: Array = field(default_factory=lambda: np.zeros(1))
    rounding: Array = field(default_factory=lambda: np.zeros(1))
    limit: Array = field(default_factory=lambda: np.zeros(1))

    def __post_init__(self) -> None:
        for name in ("effort", "doubt", "rounding", "limit"):
            if len(values := getattr(self, name)) != len(self.last):
                object.__setattr__(self, name, np.full(len(self.last), values[0]))

    @property
    def days(self) -> int:
        return int(self.last[-1]) + 1

    @property
    def first(self) -> Array:
        """Each report's first day."""
        return self.last - self.length + 1

    @property
    def adjusted(self) -> Array:
        """Each count as it would be at the usual effort."""
        return self.count / self.effort

    def without(self, dropped: Array) -> "Series":
        """The same series, with the days of these reports missing."""
        if not dropped.any():
            return self
        return Series(*(getattr(self, each.name)[~dropped] for each in fields(self)))

    def since(self, day: int) -> tuple[int, "Series"]:
        """The first day of the first report that ends on or after `day`, and the series that starts there."""
        kept = self.without(self.last < day)
        start = int(kept.first[0])
        return start, Series(kept.last - start, *(getattr(kept, each.name) for each in fields(kept)[1:]))

    @cached_property
    def report_of_day(self) -> Array:
        """For each day, the report that covers it, or -1."""
        report = np.searchsorted(self.last, np.arange(self.days))
        return np.where(np.arange(self.days) >= self.first[report], report, -1)

    def by_day(self, values: Array, missing: float = np.nan) -> Array:
        """Each report's value on each of its days."""
        return np.append(values, missing)[self.report_of_day]

    def totals(self, daily: Array) -> Array:
        """Daily values from day 0, added up over each report's days."""
        running = np.append(0, daily.cumsum())
        return running[self.last + 1] - running[self.first.clip(min=0)]

    def spread(self) -> Array:
        """Each adjusted count, shared evenly over its days. NaN on missing days."""
        return self.by_day(self.adjusted / self.length)

    def filled(self) -> Array:
        """`spread`, with missing days on a straight line that follows the weekday pattern."""
        counts = self.spread()
        known = ~np.isnan(counts)
        if known.all():
            return counts
        days, pattern = np.arange(self.days), self.pattern_by_day()
        return np.where(known, counts, pattern * np.interp(days, days[known], (counts / pattern)[known]))

    def pattern_by_day(self) -> Array:
        """The weekday pattern on each day, and 1 where `spread` shares a longer report evenly."""
        return np.where(self.by_day(self.length) > 1, 1.0, self.weekday_pattern[np.arange(self.days) % 7])

    def arrivals(self) -> Array:
        """Imported cases by day."""
        return self.by_day(self.imported / self.length, missing=0.0)

    @cached_property
    def weekday_pattern(self) -> Array:
        """Roughly what each weekday reports against the week's mean, for days 0 to 6. It averages 1."""
        counts = self.spread()
        week_mean = np.convolve(np.pad(counts, 3, constant_values=np.nan), np.ones(7) / 7, "valid")
        days = np.flatnonzero((week_mean > 0) & (self.by_day(self.length) < SHORTEST_TOTAL))
        ratio = np.minimum(counts[days] / week_mean[days], HIGHEST_WEEKDAY)
        weight = np.minimum(week_mean[days] / CLEAR_WEEKDAY, 1)
        flat = 0.5  # Half a week with no pattern keeps a short or sparse series from showing a false one.
        pattern = (flat + np.bincount(days % 7, weight * ratio, 7)) / (flat + np.bincount(days % 7, weight, 7))
        return pattern / pattern.mean()
