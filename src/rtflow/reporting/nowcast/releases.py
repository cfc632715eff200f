"""Each region's own releases: the versions in which it sent news, and what each of those changed."""

from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.reporting.nowcast.triangle import Triangle

SURPRISING = 15.0  # reports. If so many were due and none came, the region sent nothing. Fewer can come in one lump.
OFTEN = 0.3  # A region that is silent in over this share of the versions has a slower schedule, and no accidents.
SLIP, FEW = 3.0, 10.0  # A value that is so many times what it later came to, and so many cases more, was a slip.


class Releases(NamedTuple):
    """`counts` are (region, version, lag), without the slips. `current` is (region, version).

    A version is not current for a region that had not yet joined, came late, was copied or was skipped.
    """

    counts: Array
    current: Array
    joined_late: Array  # the regions that came after the others, with a history

    @classmethod
    def of(cls, triangle: Triangle, regions: Array) -> "Releases":
        counts = triangle.counts(regions)
        before = _before(counts, triangle)
        news = np.abs(np.nan_to_num(counts) - np.nan_to_num(before)).sum(axis=-1)
        joined = triangle.as_of >= triangle.versions.first_releases[regions, None]
        first = joined & ~np.pad(joined[:, :-1], ((0, 0), (1, 0)))
        joined_late = (news * first)[:, 1:].sum(axis=1) >= SURPRISING
        news[:, 1:] *= joined[:, :-1]  # A region's first release holds its history, and is no measure of the next.
        news[:, 0] = 0
        lacks_week = np.asarray(np.isnan(counts[..., : triangle.stride]).all(axis=-1) & (triangle.spacing > 1))
        current = joined & (first | ~_is_silent(news, lacks_week, triangle.weekdays))
        current[:, -1] |= ~current.any(axis=1)
        return cls(np.where(_slips(counts, before, triangle), np.nan, counts), current, joined_late)

    @property
    def last(self) -> Array:
        """Each region's last current version."""
        return self.current.shape[1] - 1 - self.current[:, ::-1].argmax(axis=1)


class Revisions(NamedTuple):
    """What each version added to each count, the size of that, and the count afterwards: (region, version, lag).

    All three are 0 unless that version and the one before were both current.
    """

    added: Array
    moved: Array
    after: Array

    @classmethod
    def of(cls, releases: Releases, triangle: Triangle) -> "Revisions":
        counts, before = releases.counts, _before(releases.counts, triangle)
        in_step = releases.current & np.roll(releases.current, 1, axis=1)
        in_step &= np.diff(triangle.clock, prepend=0) == triangle.stride
        seen = (before >= 0) & (counts >= 0) & in_step[..., None]
        added = np.where(seen, counts - before, 0.0)
        return cls(added, np.abs(added), np.where(seen, counts, 0.0))


def at_lags(counts: Array, lags: Array) -> Array:
    """Counts whose last axis is the lag, at other lags. NaN where there is no such lag."""
    inside = (lags >= 0) & (lags < counts.shape[-1])
    return np.where(inside, np.take_along_axis(counts, lags * inside, axis=-1), np.nan)


def _before(counts: Array, triangle: Triangle) -> Array:
    """Each count as it stood one version earlier."""
    before = np.full(counts.shape, np.nan)
    aged = np.diff(triangle.clock)
    for lags in np.unique(aged[aged > 0]).tolist():
        versions = np.flatnonzero(aged == lags)
        before[:, versions + 1, lags:] = counts[:, versions, :-lags]
    return before


def _is_silent(news: Array, lacks_week: Array, weekdays: int) -> Array:
    """The runs of versions without news, if they lack their week, or the same weekdays before brought much."""
    earlier = [np.pad(news, ((0, 0), (weeks * weekdays, 0)))[:, : news.shape[1]] for weeks in (1, 2, 3)]
    due = np.where(lacks_week, SURPRISING, np.minimum(np.median(earlier, axis=0), 2 * earlier[0]))
    quiet = news == 0
    run = (~quiet).cumsum(axis=1) + (news.shape[1] + 1) * np.arange(len(news))[:, None]
    silent = quiet & (np.bincount(run.ravel(), (due * quiet).ravel())[run] >= SURPRISING)
    is_last_run = run == run[:, -1:]
    is_habit = (silent & ~is_last_run).mean(axis=1, keepdims=True) > OFTEN
    return silent & (is_last_run | ~is_habit)


def _slips(counts: Array, before: Array, triangle: Triangle) -> Array:
    """Values that were later undone: far above the count as it now stands, or far below that and the one before."""
    lags_now = triangle.lags + (triangle.clock[-1] - triangle.clock)[:, None]
    now = at_lags(counts[:, -1:], lags_now[None])
    return (counts > SLIP * now + FEW) | (SLIP * counts + FEW < np.minimum(before, now))
