"""How complete a count is at each lag: a chain ladder, learnt anew at each past version from what was known then.

A rung is the share of a count that came with the latest version. The steps are:

1. `trusted` weighs each version's revisions by how ordinary their size is.
2. `Ladder.remembered` adds them up over the versions before each origin.
3. `Ladder.pooled` gives the rungs of all regions together, and `Ladder.own` draws a region's toward those.
4. `Ladder.completeness` multiplies the rungs that are still to come.

From step 2 on, arrays are (region, origin, weekday, lag). The weekday is that of the version.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rtflow.core.types import Array
from rtflow.reporting.nowcast.releases import Revisions
from rtflow.reporting.nowcast.triangle import Triangle

REGION, ORIGIN, WEEKDAY, LAG = range(4)
HALF_LIVES = {1: (7, 21, 63), 7: (21, 63, 189)}  # days, by spacing. Their mean follows drift and is steady.
BANDS = np.array([0, 2, 4, 7, 14, 21, 28, 42, 56, 84])  # The first lag, in days, of each band of lags that are alike.
OWN_CASES = 100.0  # A share rests on its own reports once it expects this many of them, and before that on its prior.
HABIT = {1: 5, 7: 3}  # versions, by spacing. A revision is of ordinary size if so many had one as large.
YOUNG_HABIT = {1: 4, 7: 2}  # Or one in so many, while there are few. Among daily ones, some weekday brings most.
REACH = 1.5  # times the ordinary size. Beyond it, a revision counts for less and less.
SHARE = np.float32  # Shares need no more digits, and the arrays are large.
PAST = {1: 56, 7: 20}  # past versions whose nowcasts are checked


class Rungs(NamedTuple):
    """Shares of a count that come with a version. `moved` counts falls as rises."""

    added: Array
    moved: Array


def bands_of(triangle: Triangle) -> Array:
    """1 where a lag is in a band, as (lag, band)."""
    band = np.searchsorted(BANDS, triangle.step * triangle.lags - triangle.spacing, "right")
    return (band[:, None] == np.unique(band)).astype(SHARE)


def trusted(revisions: Revisions, triangle: Triangle) -> Revisions:
    """With the weights of a heavy-tailed likelihood, for each region, version and band of lags.

    A typing error or a clean-up is far larger than that band's other revisions, so it says little of the next one.
    Its size still shows how far counts can move, up to their own.
    """
    bands = bands_of(triangle)
    added, after = np.abs(revisions.added @ bands), revisions.after @ bands
    shares = np.sort(np.where(after > 0, _ratio(added, after), -1), axis=1)[:, ::-1]
    rank = np.minimum(
        HABIT[triangle.spacing] - 1, (after > 0).sum(axis=1, keepdims=True) // YOUNG_HABIT[triangle.spacing]
    )
    ordinary = np.take_along_axis(shares, rank, axis=1).clip(min=0) * after
    weights = np.minimum(1, _ratio(REACH * (ordinary + np.sqrt(ordinary + 1)), added.clip(min=1e-9)) ** 2) @ bands.T
    return Revisions(revisions.added * weights, np.minimum(revisions.moved, revisions.after), revisions.after)


@dataclass(frozen=True)
class Ladder:
    """The weights with which each origin, that is each of the last versions, looks back on the versions."""

    triangle: Triangle
    memory: Array  # (origin, weekday, version)
    bands: Array  # (lag, band)

    @classmethod
    def of(cls, triangle: Triangle, everyone: Revisions) -> "Ladder":
        """A version weighs less with age. In a falling wave, it also weighs no more for having had more cases."""
        versions = np.arange(len(triangle.as_of))
        origins = versions[min(1, versions[-1]) :][-1 - PAST[triangle.spacing] :]
        age = triangle.spacing * (origins[:, None] - versions)
        fading = np.mean([0.5 ** (age.clip(min=0) / days) for days in HALF_LIVES[triangle.spacing]], axis=0)
        cases = everyone.after[0, :, : 21 // triangle.step].sum(axis=-1)
        cases = np.interp(versions, versions[cases > 0], cases[cases > 0]) if cases.any() else cases
        weights = fading * (age >= 0) * np.minimum((cases[origins, None] + OWN_CASES) / (cases + OWN_CASES), 1)
        on_weekday = versions % triangle.weekdays == np.arange(triangle.weekdays)[:, None]
        return cls(triangle, (weights[:, None] * on_weekday).astype(SHARE), bands_of(triangle))

    @property
    def origins(self) -> Array:
        """The versions that are origins."""
        return np.arange(len(self.triangle.as_of))[-len(self.memory) :]

    def remembered(self, revisions: Revisions) -> Revisions:
        origins, weekdays, versions = self.memory.shape
        weights = self.memory.reshape(-1, versions)
        return Revisions(
            *((weights @ each.astype(SHARE)).reshape(len(each), origins, weekdays, -1) for each in revisions)
        )

    def pooled(self, everyone: Revisions) -> Rungs:
        """Each rung leans on its lag's share over all weekdays, times its weekday's habit in its band."""
        added, moved, after = self.remembered(everyone)
        by_lag = _ratio(_over_weekdays(moved), _over_weekdays(after))
        habit = _credible(self._by_band(moved), self._by_band(by_lag * after))
        gross = _leaning(moved, after, by_lag * habit)
        net_share = _ratio(_over_weekdays(self._by_band(added)), _over_weekdays(self._by_band(moved)))
        return Rungs(_leaning(added, after, gross * net_share), gross)

    def own(self, revisions: Revisions, pooled: Rungs) -> Rungs:
        """Each rung leans on the pooled one, times the region's habit in its band. With no history, it is that one."""
        added, moved, after = self.remembered(revisions)
        return Rungs(
            _leaning(added, after, pooled.added * self._habit(added, pooled.added * after)),
            _leaning(moved, after, pooled.moved * self._habit(moved, pooled.moved * after)),
        )

    def completeness(self, rungs: Array) -> Array:
        """The share of its final value that a count has after a version on each weekday."""
        stride, weekdays = self.triangle.stride, self.triangle.weekdays
        kept = np.ascontiguousarray((1 - self._extended(rungs)).clip(0, 2).T)
        complete = np.ones_like(
            kept
        )  # Turned so that the lag comes first, each step of the loop is one block of memory.
        next_day = (np.arange(weekdays) + 1) % weekdays
        for lag in range(len(kept) - 1 - stride, -1, -1):
            complete[lag] = (complete[lag + stride] * kept[lag + stride])[next_day]
        return complete.T

    def _extended(self, rungs: Array) -> Array:
        """Rungs beyond the lag that each origin's counts had reached, as in a young file.

        They are guessed to go on from the last ones seen, and to halve with each further half of that lag.
        """
        triangle = self.triangle
        reached = (triangle.newest[self.origins] - triangle.versions.first_date).astype(int) // triangle.step
        reached = reached.clip(0, triangle.lags[-1])[:, None, None]
        beyond = triangle.lags - reached
        last_third = (beyond <= 0) & (beyond >= -reached / 3)
        last = np.mean(rungs.mean(axis=WEEKDAY, keepdims=True), axis=LAG, where=last_third, keepdims=True).clip(min=0)
        guessed = last * 0.5 ** (2 * beyond.clip(min=0) / (reached + 1))
        return np.where(beyond > 0, guessed.astype(SHARE), rungs)

    def _by_band(self, values: Array) -> Array:
        """At each lag, the total over its band."""
        return values @ self.bands @ self.bands.T

    def _habit(self, seen: Array, expected: Array) -> Array:
        """How many times what was expected a region gets in each band: over all weekdays, and then on each."""
        seen, expected = seen @ self.bands, expected @ self.bands
        seen, expected = seen * np.sign(expected), np.abs(expected)
        overall = _credible(_over_weekdays(seen), _over_weekdays(expected))
        return (overall * _credible(seen, overall * expected)) @ self.bands.T


def _over_weekdays(values: Array) -> Array:
    return values.sum(axis=WEEKDAY, keepdims=True)


def _leaning(seen: Array, after: Array, prior: Array) -> Array:
    """The share that was seen, drawn toward the prior where that expects few cases."""
    expected = np.abs(prior) * after
    own = expected / (expected + OWN_CASES)
    return own * _ratio(seen, after) + (1 - own) * prior


def _credible(seen: Array, expected: Array) -> Array:
    """Their ratio, drawn toward 1 where few cases were expected."""
    return ((seen + OWN_CASES) / (expected + OWN_CASES)).clip(min=0)


def _ratio(top: Array, bottom: Array) -> Array:
    """0 where the bottom is."""
    return top / np.where(bottom == 0, np.inf, bottom)
