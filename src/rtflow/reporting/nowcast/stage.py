"""A nowcast of every region, from their versions or from a stated delay."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.core.units import COUNT, Unit
from rtflow.data.versions import Versions
from rtflow.reporting.nowcast import errors, level
from rtflow.reporting.nowcast.delay import Ladder, trusted
from rtflow.reporting.nowcast.drift import Drift
from rtflow.reporting.nowcast.past import UNSURE_DAYS, Past
from rtflow.reporting.nowcast.releases import Releases, Revisions, at_lags
from rtflow.reporting.nowcast.triangle import LONGEST_DELAY, Triangle

MISS_HALF_LIFE = {1: 42, 7: 105}  # days, by the versions' spacing
FEW_VERSIONS = {1: 5, 7: 1}  # Fewer daily ones may all fall on a weekend, or on none.
MATURE = 42  # days of versions. The first nowcasts of a file had less to learn from, so their misses count for less.
REGIONS_AT_ONCE = 64  # holds the memory to about 100 MB
LONGEST_PAUSE = 28  # days. A region that is silent for longer has stopped, and its counts stay as they are.
DELAYED = 0.9  # Where more of a count comes with its first report, silence is judged as in a file without versions.
NEW_RELEASES, BORROWED_ERROR = 2, 0.25  # A region with no more has the others' delay, which may be out by this share.
OFF_SCHEDULE = 0.5  # Either the counts went on filling in, or only their release was late. This is the middle.


@dataclass(frozen=True)
class Nowcast:
    """Arrays are (region, lag). Lag L is the `step` days that end on `dates[region, L]`. Unknown ones are NaN.

    `covariance` is that of the errors of the first lags, as (region, lag, lag).
    `complete` is the share of a count that is usually in, and `falls` marks the regions whose counts can go down.
    `weeks_checked` is how many weeks of past nowcasts the errors rest on, and None for a stated delay.
    `accidents` mark regions, by the name of their flag. A late one has not sent its first `unsent` lags.
    All is in cases. One of the file's units is `worth` so many of them in a report, as (region, 1).
    """

    origin: np.datetime64
    regions: list[str]
    dates: Array
    step: int
    known: Array
    expected: Array
    complete: Array
    covariance: Array
    falls: Array
    weeks_checked: float | None = None
    accidents: dict[str, Array] = field(default_factory=dict)
    unsent: Array | None = None
    unit: Unit = COUNT
    worth: Array = field(default_factory=lambda: np.ones((1, 1)))

    @property
    def newest(self) -> np.datetime64:
        return self.dates[np.isfinite(self.known)].max(initial=self.dates.min())


class _Part(NamedTuple):
    """What some of the regions give, each as of its last release, which is some lags `behind` the file's."""

    behind: Array
    known: Array
    complete: Array
    falls: Array
    is_new: Array
    drift: Array
    outlook: errors.Outlook
    misses: errors.Misses


def from_versions(versions: Versions, origin: np.datetime64) -> Nowcast:
    """It uses nothing that was published after `origin`."""
    triangle, everyone = Triangle.at(versions, origin), np.arange(len(versions.regions))
    groups = np.array_split(everyone, -(-len(everyone) // REGIONS_AT_ONCE))

    @lru_cache(1)
    def read(group: int) -> tuple[Releases, Revisions]:
        releases = Releases.of(triangle, groups[group])
        return releases, trusted(Revisions.of(releases, triangle), triangle)

    totals = Revisions(*sum(np.sum(read(at)[1], axis=1, keepdims=True) for at in reversed(range(len(groups)))))
    ladder = Ladder.of(triangle, totals)
    pooled, parts = ladder.pooled(totals), []
    for releases, revisions in map(read, range(len(groups))):
        rungs = ladder.own(revisions, pooled) if len(everyone) > 1 else pooled
        parts.append(_part(Past.of(ladder, releases, rungs), revisions))
    found = _joined(parts)
    youth = FEW_VERSIONS[triangle.spacing] / max(len(triangle.as_of) - 1, 1)
    unsure = errors.Outlook(*(np.nan_to_num(each[:, : UNSURE_DAYS // triangle.step]) for each in found.outlook))
    is_late = found.behind > 0
    is_off = ~is_late & (triangle.off_by != 0) & unsure.doubt.any(axis=1)
    return Nowcast(
        origin,
        versions.regions,
        triangle.dates,
        versions.step,
        found.known,
        found.known + found.outlook.added,
        found.complete,
        errors.covariance(found.misses, unsure, found.drift, youth),
        found.falls,
        float(found.misses.weeks.max()),
        {"late_release": is_late, "new_region": found.is_new, "off_schedule": is_off},
        found.behind,
    )


def _joined(parts: list[Any]) -> Any:
    """Named tuples of arrays, one region after another."""
    if isinstance(parts[0], tuple):
        return type(parts[0])(*(_joined(list(each)) for each in zip(*parts, strict=True)))
    return np.concatenate(parts)


def from_delay(counts: pd.DataFrame, delay: Array, today: np.datetime64) -> Nowcast:
    """For a `counts` table as known `today`. `delay[0]` is the share of a day's count that is in on the day itself."""
    step, newest = int(counts["days"].median()), np.datetime64(counts["date"].max(), "D")
    if step not in (1, 7):
        raise InputError(f"--reporting-delay needs daily or weekly counts, and these are totals over {step} days.")
    dates = np.asarray(newest) - step * np.arange(LONGEST_DELAY // step + 1)
    recent = counts[counts["date"] >= dates[-1]]
    by_date = recent.pivot(index="region", columns="date", values="count").reindex(columns=pd.DatetimeIndex(dates))
    known = by_date.to_numpy(float)

    waited = (today - dates).astype(int)[:, None] + np.arange(step)
    share_in = np.append(delay.cumsum()[:-1], 1.0)[waited.clip(0, len(delay) - 1)] * (waited >= 0)
    complete = np.broadcast_to(share_in.mean(axis=1), known.shape)
    added = level.levels(known, complete, step).clip(min=0) * (1 - complete)
    unsure = np.nan_to_num(added[:, : UNSURE_DAYS // step])
    labels = (today, list(by_date.index), np.broadcast_to(dates, known.shape), step)
    return Nowcast(
        *labels,
        known,
        known + added,
        complete,
        errors.prior(unsure, errors.STATED_ERROR),
        np.zeros(len(known), dtype=bool),
    )


def _part(past: Past, revisions: Revisions) -> _Part:
    triangle, origins, last = past.ladder.triangle, past.ladder.origins, _last_releases(past)
    since, age = past.until(last[:, None]), triangle.spacing * (last[:, None] - origins).clip(min=0)
    maturity = np.minimum((origins + 1) / min(origins[-1] + 1, MATURE // triangle.spacing), 1) ** 3
    drift = Drift.of(past, since, age, maturity)
    weeks_each = triangle.spacing / 7 * 0.5 ** (age / MISS_HALF_LIFE[triangle.spacing]) * maturity
    to_come = past.levels * (1 - past.settled)
    missed_by = since.added - since.expected * drift.factor[..., None]
    misses = errors.misses(missed_by, since.moved, to_come[..., past.unsure], weeks_each)

    # A late region's counts have the age that they had at its last release. Those that it has not sent have not begun.
    now, behind = (np.arange(len(last)), last - origins[0]), triangle.clock[-1] - triangle.clock[last]
    lags = triangle.lags - behind[:, None]
    complete, settled = (np.nan_to_num(at_lags(each[now], lags)) for each in (past.complete, past.settled))
    known, in_tail = past.known[:, -1], triangle.lags.clip(min=errors.TAIL_DAYS // triangle.step)
    levels = level.levels(known, complete, triangle.step).clip(min=0)
    added = levels * (1 - complete) + (drift.factor[now][:, None] - 1) * levels * (complete[:, in_tail] - complete) * (
        lags >= 0
    )
    shift = added * (_aged(complete, triangle) - 1) * (behind == 0)[:, None]
    is_new = past.releases.joined_late & (past.releases.current.sum(axis=1) <= NEW_RELEASES)
    is_new &= complete[:, 0] < DELAYED
    return _Part(
        behind,
        known,
        complete,
        revisions.added.min(axis=(1, 2)) < 0,
        is_new,
        np.sqrt(np.average(drift.lateness**2, axis=1, weights=weeks_each)),
        errors.Outlook(
            added + shift * (triangle.step > 1),  # Days have their age whenever they come, and weeks do not.
            levels * (1 - settled),
            levels * (1 - settled[:, in_tail]),
            np.hypot(shift, BORROWED_ERROR * added * (is_new[:, None] | (lags < 0))),
        ),
        misses,
    )


def _last_releases(past: Past) -> Array:
    """The version that each region's counts have their age from."""
    last, latest = past.releases.last, past.ladder.origins[-1]
    has_stopped = (latest - last) * past.ladder.triangle.spacing > LONGEST_PAUSE
    is_delayed = past.complete[:, -1, : 7 // past.ladder.triangle.step].min(axis=1) < DELAYED
    return np.where(is_delayed & ~has_stopped, last.clip(min=past.ladder.origins[0]), latest)


def _aged(complete: Array, triangle: Triangle) -> Array:
    """The factor on what is to come, for a release that came some days off its schedule."""
    lacking = (1 - complete).clip(min=1e-3)
    a_week_on = (np.roll(lacking, -triangle.stride, axis=1) / lacking).clip(0.1, 1)
    lacking_now = (lacking * a_week_on ** (OFF_SCHEDULE * triangle.off_by / 7)).clip(max=0.99)
    return lacking_now / (1 - lacking_now) * (1 - lacking.clip(max=0.99)) / lacking.clip(max=0.99)
