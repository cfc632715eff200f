"""The reporting triangle: the latest counts as they stood at evenly spaced versions, up to an origin."""

from dataclasses import dataclass

import numpy as np

from rtflow.core.types import Array
from rtflow.data.versions import Versions

LONGEST_DELAY = 168  # days. What comes later is rare, and is mostly a clean-up that will not recur.
WEEKS_KEPT = {1: 20, 7: 40}  # of versions, by the days between them. Weekly ones say less, so more are needed.
HABIT = 9  # The schedule is that of so many of the last releases.


@dataclass(frozen=True)
class Triangle:
    """Version v, oldest first, is the file as of `as_of[v]`. A count's lag is the steps from its date to `newest[v]`.

    Versions are `spacing` days apart, and each count covers `step` days. A region's weeks may end some days `earlier`
    than the file's. The last version came `off_by` days after its usual weekday.
    """

    versions: Versions
    as_of: Array
    newest: Array
    earlier: Array
    spacing: int
    off_by: int

    @classmethod
    def at(cls, versions: Versions, origin: np.datetime64) -> "Triangle":
        """Nothing published after `origin` plays any part."""
        published, step = versions.published[versions.published <= origin], versions.step
        gaps = np.diff(published[-30:]).astype(int)
        spacing = 7 if step == 7 or (len(gaps) and np.median(gaps) >= 5) else 1
        off_by = _off_schedule(published) if spacing > 1 else 0
        due = published[-1] - off_by
        count = min(7 * WEEKS_KEPT[spacing], int((due - published[0]).astype(int)) + spacing // 2) // spacing
        back = spacing * np.arange(max(count, 0), -1, -1)
        nearest = published[np.abs(published - (due - back)[:, None]).argmin(axis=1)]
        as_of = np.where(np.abs(nearest - (due - back)).astype(int) <= spacing // 2, nearest, due - back)
        as_of[-1] = published[-1]

        # Lag 0 is the date that a release usually brings, even if the last one did not.
        brought = versions.newest[: len(published)]
        is_news = np.append(True, np.diff(brought).astype(int) > 0) & ~np.isnat(brought)
        wait = int(np.median((published - brought)[is_news][-HABIT:].astype(int)))
        overdue = max(round(int((published[-1] - wait - brought[-1]).astype(int)) / step), 0)
        newest = brought[-1] + step * overdue
        by_version = newest - (back if step > 1 else as_of[-1] - as_of)
        earlier = np.zeros(len(versions.regions), dtype=int)
        if step > 1:
            earlier = (newest - versions.last_dates(origin)).astype(int) % step
        return cls(versions, as_of, by_version, earlier, spacing, off_by)

    @property
    def step(self) -> int:
        return self.versions.step

    @property
    def stride(self) -> int:
        """The lags by which a count ages from one version to the next."""
        return self.spacing // self.step

    @property
    def weekdays(self) -> int:
        """The versions in a week, each of which may bring its own share of the reports."""
        return 7 // self.spacing

    @property
    def lags(self) -> Array:
        return np.arange(LONGEST_DELAY // self.step + 1)

    @property
    def clock(self) -> Array:
        """Each version's time, in lags."""
        return (self.newest - self.newest[0]).astype(int) // self.step

    @property
    def dates(self) -> Array:
        """At the last version, as (region, lag)."""
        return (self.newest[-1] - self.earlier)[:, None] - self.step * self.lags

    def counts(self, regions: Array) -> Array:
        """As (region, version, lag), with NaN where a count was not yet published."""
        # Looking up lags in the order of their dates is several times faster.
        dates = self.newest[:, None] - self.step * self.lags[::-1]
        if self.earlier.any():
            dates = dates - self.earlier[regions, None, None]
        return self.versions.known(regions[:, None, None], dates, self.as_of[:, None])[..., ::-1]


def _off_schedule(published: Array) -> int:
    """The days from -3 to 3 by which the last release missed the weekday of most. 0 if there is no such weekday."""
    weekdays = published[-HABIT:].astype(int) % 7
    usual = np.bincount(weekdays).argmax()
    return int((weekdays[-1] - usual + 3) % 7 - 3) if (weekdays == usual).mean() > 0.5 else 0
