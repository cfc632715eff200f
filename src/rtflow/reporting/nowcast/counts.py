"""Choosing a nowcast for a `counts` table, and handing it to the models as further columns of that table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.core.units import unit_of
from rtflow.data import cleaning
from rtflow.data.lags import Delay, delay_weights
from rtflow.data.reader.options import listed
from rtflow.data.reader.reading import Reading
from rtflow.reporting.doubts import ACCIDENTS
from rtflow.reporting.nowcast import stage
from rtflow.reporting.nowcast.stage import Nowcast
from rtflow.reporting.scales import scale_of

ENOUGH_WEEKS = 1.5  # of past nowcasts that have been checked. With fewer, the errors are mostly the wide prior's.
SETTLED = 0.95  # A count that is so complete may be scored against.
COLUMNS = ["added", "complete", "shift", "feed"]
ENDED = pd.Timedelta(days=21)  # A region whose counts stop so long before the others' says nothing of today.
HINT = "If they are still filling in, pass --as-of, --report-date or --reporting-delay."


@dataclass(frozen=True, kw_only=True)
class NowcastOptions:
    """`no_nowcast=True` is another spelling of `nowcast=False`, after the command's flag."""

    reporting_delay: Delay | None = None
    nowcast: bool = True
    no_nowcast: bool = False

    def __post_init__(self) -> None:
        if not {self.nowcast, self.no_nowcast} <= {True, False}:
            raise InputError("nowcast must be True or False.")
        if self.stated_delay is not None and self.counts_are_complete:
            raise InputError("--no-nowcast takes the counts as complete, so it cannot go with --reporting-delay.")

    @property
    def counts_are_complete(self) -> bool:
        return self.no_nowcast or not self.nowcast

    @cached_property
    def stated_delay(self) -> Array | None:
        return None if self.reporting_delay is None else delay_weights(self.reporting_delay, "--reporting-delay")


def nowcast_of(
    reading: Reading, counts: pd.DataFrame, options: NowcastOptions, origin: pd.Timestamp | None = None
) -> Nowcast | None:
    """For the counts as known at `origin`, or as they now stand. None if there is no way to one, or no call for it."""
    if options.counts_are_complete or "tests" in counts:
        return None
    unit, versions = unit_of(counts), reading.versions
    day = reading.today(origin)
    if versions and (versions.published <= day).sum() > 1:
        regions = versions.regions
        worth = _worth(counts[counts["date"] <= day], regions, versions.step)
        # A level's first report may be a zero that stands for no report yet. No ratio leads from it to the final value.
        in_cases = versions if unit.is_count else versions.scaled(worth, zeros_are_known=not unit.is_level)
        found = _within(stage.from_versions(in_cases, day), counts["date"])
    elif options.stated_delay is not None:
        if unit.is_level:
            raise InputError(f"--reporting-delay is for totals that fill in, and a {unit.name} does not.")
        regions = sorted(counts["region"].unique())
        worth = _worth(counts, regions, 1)
        cases = counts["count"] * worth[pd.Index(regions).get_indexer(counts["region"])]
        found = stage.from_delay(counts.assign(count=cases), options.stated_delay, day)
    else:
        return None
    return replace(found, unit=unit, worth=worth[pd.Index(regions).get_indexer(found.regions), None])


def _worth(counts: pd.DataFrame, regions: list[str], days: int) -> Array:
    """The cases that one of each region's units is worth, in a report of so many days."""
    if unit_of(counts).is_count:
        return np.ones(len(regions))
    scales = {name: scale_of(rows) for name, rows in counts.groupby("region")}
    return unit_of(counts).worth(np.array([scales.get(name, 1.0) for name in regions]), days)


def _within(nowcast: Nowcast, dates: pd.Series) -> Nowcast:
    """Without the dates that --start and --end left out of the counts."""
    outside = (nowcast.dates < np.datetime64(dates.min())) | (nowcast.dates > np.datetime64(dates.max()))
    return replace(
        nowcast, known=np.where(outside, np.nan, nowcast.known), expected=np.where(outside, np.nan, nowcast.expected)
    )


def described(reading: Reading, counts: pd.DataFrame, options: NowcastOptions, found: Nowcast | None) -> Iterator[str]:
    """What was done about incomplete counts, as notes."""
    if found is None:
        if options.counts_are_complete:
            yield "The last counts are taken as complete, as --no-nowcast asks."
        elif "tests" in counts:
            yield (
                "The last counts are not nowcast, since late tests leave the share positive about as it is. "
                "If the last week's tests are still coming in, the forecast is too low by as much."
            )
        elif unit_of(counts).is_sample:
            yield "Samples are taken as final."
        elif reading.has_vintages:
            yield (
                "There are too few versions of daily or weekly counts to learn a delay from, so the last counts are "
                "taken as complete. If they are still filling in, pass --reporting-delay."
            )
        else:
            yield f"The last counts are taken as complete. {HINT}"
    elif found.weeks_checked is None:
        yield f"The last counts are completed by --reporting-delay, taking them to be as known on {found.origin}."
    else:
        if options.stated_delay is not None:
            yield "--reporting-delay is not used, since the delay is learnt from the file's versions."
        if not np.nan_to_num(found.expected - found.known).any():
            yield "The versions show no habit of revising counts, so the nowcast adds nothing."
        else:
            yield f"The last counts are nowcast from how earlier ones filled in, as known on {found.origin}."
        for name, marked in found.accidents.items():
            if marked.any():
                regions = "every region" if marked.all() else listed(np.array(found.regions)[marked].tolist())
                yield f"For {regions}, {ACCIDENTS[name]}."
        if found.weeks_checked < ENOUGH_WEEKS and found.covariance.any():
            yield "There are too few versions to check the nowcast against, so its intervals are wider."


def with_nowcast(counts: pd.DataFrame, nowcast: Nowcast | None) -> pd.DataFrame:
    """The table with the further `COLUMNS`, as far as they apply.

    `added` is still expected, and `complete` is the share that is usually in. `shift` is an error of one sd in the
    last week's total, as it would fall on each count. `feed` has flags for the accidents of a region's releases.
    """
    last_dates = counts["date"].where(counts["count"].notna()).groupby(counts["region"]).transform("max")
    marks = {"ended": (last_dates < last_dates.max() - ENDED).to_numpy()}
    if nowcast is None:
        return counts.assign(feed=cleaning.flags(len(counts), **marks)) if marks["ended"].any() else counts
    region = pd.Index(nowcast.regions).get_indexer(counts["region"])
    days = (nowcast.dates[region, 0] - counts["date"].to_numpy().astype("datetime64[D]")).astype(int)
    is_known = (region >= 0) & (days >= 0) & (days % nowcast.step == 0) & (days < nowcast.step * nowcast.dates.shape[1])
    lag = days // nowcast.step * is_known
    marks |= {name: marked[region] for name, marked in nowcast.accidents.items()}
    marks["unsent"] = is_known & (lag < (0 if nowcast.unsent is None else nowcast.unsent[region]))
    week = 7 // nowcast.step
    with_week = nowcast.covariance[:, :, :week].sum(axis=2)
    shift = np.zeros(nowcast.known.shape)
    shift[:, : with_week.shape[1]] = with_week / np.sqrt(with_week[:, :week].sum(axis=1, keepdims=True) + 1e-12)

    def column(values: Array, elsewhere: float) -> Array:
        return np.where(is_known, np.nan_to_num(values[region, lag], nan=elsewhere), elsewhere)

    added = (np.minimum(nowcast.expected, nowcast.unit.ceiling * nowcast.worth) - nowcast.known) / nowcast.worth
    columns = column(added, 0.0), column(nowcast.complete, 1.0), column(shift / nowcast.worth, 0.0)
    return counts.assign(**dict(zip(COLUMNS, [*columns, cleaning.flags(len(counts), **marks)], strict=True)))


def settled(counts: pd.DataFrame, nowcast: Nowcast | None) -> pd.DataFrame:
    """The table without the counts that are still filling in, as far as a nowcast that can be relied on shows."""
    if nowcast is None or (nowcast.weeks_checked is not None and nowcast.weeks_checked < ENOUGH_WEEKS):
        return counts
    return counts[with_nowcast(counts, nowcast)["complete"] >= SETTLED]
