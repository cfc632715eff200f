"""Finding the days on which a region did not report, and the reports that caught up on them."""

from dataclasses import replace

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.series import CAUGHT_UP, LONGEST_PERIOD, Series
from rtflow.core.types import Array

LONGEST_RHYTHM = 14  # days between reports, as a rule
SURPRISING = 8.0  # Zeros are taken as silence where they hide this many expected cases.


def local_mean(counts: Array, reach: int = 7) -> Array:
    """The mean of the known days within `reach` of each day, with triangular weights."""
    kernel, known = reach + 1.0 - np.abs(np.arange(-reach, reach + 1)), ~np.isnan(counts)
    total, weight = (np.convolve(each, kernel)[reach:-reach] for each in (np.nan_to_num(counts), known))
    return np.interp(np.arange(len(counts)), np.flatnonzero(weight), total[weight > 0] / weight[weight > 0])


def over_absent_days(series: Series) -> Series:
    """Extend reports over the absent days before them, if as a rule their size follows the number of those days."""
    spans = np.diff(series.last, prepend=series.last[0] - series.length[0])
    open_ended = (series.length == 1) & (spans <= 7)
    if (spans - 1)[open_ended].sum() < 3:
        return series
    pairs = open_ended[1:] & open_ended[:-1]
    longer, larger = np.diff(np.log(spans))[pairs], np.diff(np.log1p(series.count))[pairs]
    # A trend adds to the steps up what it takes from the steps down.
    powers = [np.median(larger[side] / longer[side]) for side in (longer > 0, longer < 0) if side.any()]
    if len(powers) < 2 or np.mean(powers) <= CAUGHT_UP:
        return series
    return _without_unsure_start(replace(series, length=np.where(open_ended, spans, series.length)))


def with_backlogs(series: Series) -> Series:
    """Join each run of zeros where cases were expected to the report that catches up on it.

    Such a run becomes missing if nothing ends it yet, or if it is long and reports resume without making up for it.
    """
    level, daily = local_mean(series.spread()), series.filled()  # Each backlog is shared out as it is found.
    length, count, imported = series.length.copy(), series.count.copy(), series.imported.copy()
    dropped = np.zeros(len(count), dtype=bool)
    for start, stop in _zero_runs(series):
        first = series.last[start] - series.length[start] + 1
        days, before = series.last[stop - 1] + 1 - first, daily[max(first - 14, 0) : first].sum() / 14
        ended = stop < len(count) and series.last[stop] - series.length[stop] == series.last[stop - 1]
        after = count[stop] / (days + length[stop]) if ended else 0
        # Between rare reports, the days around a zero say nothing.
        expected = min(before, max(level[first], after, daily[first - 1] * (length[start - 1] > 1)))
        long = days >= LONGEST_RHYTHM
        if dropped[start] or expected * days < SURPRISING or expected < SURPRISING / 4 or (long and not ended):
            continue
        end = _catch_up(series, first, stop, before) if ended else None
        if end is None and ended and not long:
            end = stop
        if end is not None:
            length[end] = series.last[end] + 1 - first
            count[end], imported[end] = count[start : end + 1].sum(), imported[start : end + 1].sum()
            dropped[start:end], daily[first : first + length[end]] = True, count[end] / length[end]
            continue
        resumed = ended and daily[first + days :][:7].mean() > before / 4
        if resumed or not (ended or _is_over(daily[:first], length[:start])):
            dropped[start : stop + ended], daily[first : first + days + ended] = True, before
    return _without_unsure_start(Series(series.last, length, count, imported).without(dropped))


def without_long_reports(series: Series) -> Series:
    """The same series, with the days of any report longer than `LONGEST_PERIOD` missing."""
    if np.median(series.length) > LONGEST_RHYTHM:
        raise InputError(
            f"its counts are totals over {np.median(series.length):.0f} days, "
            f"and the most it takes is {LONGEST_RHYTHM}."
        )
    return series.without(series.length > LONGEST_PERIOD)


def _catch_up(series: Series, first: int, stop: int, usual: float) -> int | None:
    """The report that makes up for a silence from day `first`. After a week's silence, it may come some days late."""
    late = 7 if series.last[stop] - first >= 7 + series.length[stop] else 0
    for report in range(stop, np.searchsorted(series.last, series.last[stop] + late, "right")):
        days = series.last[report] + 1 - first
        if days <= LONGEST_PERIOD and series.count[report] / series.length[report] > usual * days**CAUGHT_UP:
            return report
    return None


def _without_unsure_start(series: Series) -> Series:
    """If the reports after the first count are totals, so is that one, over days that we cannot know."""
    first = int(np.argmax(series.count > 0))
    lengths = series.length[first : first + 4]
    unsure = len(lengths) == 4 and lengths[0] == 1 and (lengths[1:] > 1).all()
    return series.without((np.arange(len(series.count)) <= first) & unsure)


def _zero_runs(series: Series) -> list[tuple[int, int]]:
    """The first report of each unbroken run of zeros, and the one after its last."""
    zero = series.count == 0
    goes_on = zero[1:] & zero[:-1] & (np.diff(series.last) == series.length[1:])
    starts, ends = (np.flatnonzero(zero & ~np.insert(goes_on, at, False)) for at in (0, len(goes_on)))
    return list(zip(starts.tolist(), (ends + 1).tolist(), strict=True))


def _is_over(daily: Array, lengths: Array) -> bool:
    """Whether zeros after these days end an outbreak: it was a burst of under a week, or dwindled to a few cases."""
    dwindled = (lengths[-2:] == 1).all() and daily[-1] <= 3 and daily[-2:].sum() <= 10
    return bool(dwindled or not daily[:-6].any())
