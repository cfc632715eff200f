"""Counts as they stood on each day that they were published."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rtflow.core.types import Array

DAY_BITS = 22  # Any date of the years 1 to 9999 fits, once it counts from the year 1.
YEAR_ONE = np.datetime64("0001-01-01")


@dataclass(frozen=True)
class Versions:
    """A row for each count that was published or changed. Memory grows with the rows alone.

    `rows` has region, date (the last day of a period of `step` days), as_of and count.
    `before_first` is a count's value until its first row: 0 where the file lists additions, and otherwise unknown.
    """

    rows: pd.DataFrame
    step: int
    before_first: float = np.nan
    cumulative: bool = False

    @cached_property
    def regions(self) -> list[str]:
        return sorted(map(str, self.rows["region"].unique()))

    @cached_property
    def published(self) -> Array:
        """The date of each version."""
        return np.unique(self._days("as_of"))

    @cached_property
    def newest(self) -> Array:
        """For each version, the last date that had a count by then."""
        counted = self.rows["date"].where(self.rows["count"].notna())
        return counted.groupby(self.rows["as_of"]).max().cummax().ffill().to_numpy().astype("datetime64[D]")

    @cached_property
    def first_releases(self) -> Array:
        """For each region, the first version that has it."""
        return self._by_region(self.rows, "as_of", "min")

    def last_dates(self, as_of: np.datetime64) -> Array:
        """Each region's last date by that day, or else the file's first."""
        found = self._by_region(self.rows[self._days("as_of") <= as_of], "date", "max")
        return np.where(np.isnat(found), self.first_date, found)

    def _by_region(self, rows: pd.DataFrame, column: str, how: str) -> Array:
        found = rows.groupby("region", observed=True)[column].agg(how)
        return found.rename(str).reindex(self.regions).to_numpy().astype("datetime64[D]")

    def scaled(self, factors: Array, zeros_are_known: bool) -> "Versions":
        """With each region's values times its factor."""
        counts = self.rows["count"] * factors[pd.Index(self.regions).get_indexer(self.rows["region"].astype(str))]
        return replace(self, rows=self.rows.assign(count=counts if zeros_are_known else counts.where(counts != 0)))

    def known(self, regions: Array, dates: Array, as_of: Array) -> Array:
        """The new cases of each date, as known on each day. `regions` are positions. The three arrays broadcast."""
        values = self._values(regions, dates, as_of)
        return values - self._values(regions, dates - self.step, as_of) if self.cumulative else values

    def _values(self, regions: Array, dates: Array, as_of: Array) -> Array:
        keys, counts = self._sorted
        wanted = _key(regions, dates, as_of)
        row = np.searchsorted(keys, wanted, "right") - 1
        found = (row >= 0) & (keys[row] >> DAY_BITS == wanted >> DAY_BITS)
        unlisted = np.where((as_of >= self.published[0]) & (dates >= self.first_date), self.before_first, np.nan)
        return np.where(found, counts[row], unlisted)

    def _days(self, column: str) -> Array:
        return self._as_days[column]

    @cached_property
    def _as_days(self) -> dict[str, Array]:
        return {name: self.rows[name].to_numpy().astype("datetime64[D]") for name in ("date", "as_of")}

    @cached_property
    def first_date(self) -> np.datetime64:
        return self._days("date").min()

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        regions = pd.Index(self.regions).get_indexer(self.rows["region"].astype(str))
        keys = _key(regions, self._days("date"), self._days("as_of"))
        order = np.argsort(keys)
        return keys[order], self.rows["count"].to_numpy(float)[order]


def _key(regions: Array, dates: Array, as_of: Array) -> Array:
    """One number that sorts by region, then date, then version."""
    date, version = ((days - YEAR_ONE).astype(np.int64) for days in (dates, as_of))
    return (regions.astype(np.int64) << 2 * DAY_BITS) + (date << DAY_BITS) + version
