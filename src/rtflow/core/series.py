"""One region's reports, as the estimators take them."""

from dataclasses import dataclass

import numpy as np

from rtflow.core.types import Array

LONGEST_PERIOD = 35  # The most days that one report may be found to cover.
CAUGHT_UP = 0.6  # A report holds the days before it if it is larger than one day's by this power of their number.


@dataclass(frozen=True)
class Series:
    """Report i covers `length[i]` days and ends on day `last[i]`. Day 0 is the first report's first day.

    Reports are in order and do not overlap. A day that no report covers is missing.
    `imported` cases infect others, but are not part of `count`.
    """

    last: Array
    length: Array
    count: Array
    imported: Array

    @classmethod
    def of_days(cls, counts: Array, imported: Array | None = None) -> "Series":
        """From daily counts, with NaN on missing days. The first and last must be known."""
        known = np.flatnonzero(~np.isnan(counts))
        arrivals = np.zeros(len(known)) if imported is None else imported[known]
        return cls(known, np.ones(len(known), dtype=int), np.asarray(counts, dtype=float)[known], arrivals)

    @property
    def days(self) -> int:
        return int(self.last[-1]) + 1

    def without(self, dropped: Array) -> "Series":
        """The same series, with the days of these reports missing."""
        return Series(self.last[~dropped], self.length[~dropped], self.count[~dropped], self.imported[~dropped])

    def report_of_day(self) -> Array:
        """For each day, the report that covers it, or -1."""
        report = np.searchsorted(self.last, np.arange(self.days))
        return np.where(np.arange(self.days) > self.last[report] - self.length[report], report, -1)

    def spread(self, values: Array | None = None) -> Array:
        """Each report's count, or other value, shared evenly over its days. NaN on missing days."""
        return np.append((self.count if values is None else values) / self.length, np.nan)[self.report_of_day()]

    def filled(self) -> Array:
        """`spread`, with straight lines across missing days."""
        counts = self.spread()
        known = np.flatnonzero(~np.isnan(counts))
        return np.interp(np.arange(self.days), known, counts[known])

    def arrivals(self) -> Array:
        """Imported cases by day."""
        return np.nan_to_num(self.spread(self.imported))
