"""Finding the days on which a region did not report, and the reports that caught up on them."""

import numpy as np

from rtflow.core.errors import InputError
from rtflow.core.series import Series
from rtflow.core.types import Array

LONGEST_PERIOD = 14
SURPRISING = 8.0  # Zeros are taken as silence where they hide this many expected cases.


def local_mean(counts: Array, reach: int = 7) -> Array:
    """The mean of the known days within `reach` of each day, with triangular weights."""
    kernel, known = reach + 1.0 - np.abs(np.arange(-reach, reach + 1)), ~np.isnan(counts)
    total, weight = (np.convolve(each, kernel)[reach:-reach] for each in (np.nan_to_num(counts), known))
    return np.interp(np.arange(len(counts)), np.flatnonzero(weight), total[weight > 0] / weight[weight > 0])


def with_backlogs(series: Series) -> Series:
    """Join each silent stretch to the report that ends it. Silence that nothing ends yet becomes missing.

    Silence is a run of zeros where cases were expected, or absent days if the reports after them
    are, as a rule, large enough to include them.
    """
    daily = series.spread()
    before = np.concatenate([[0], np.cumsum(series.filled())])
    gaps = series.last - series.length - np.append(-1, series.last[:-1])
    gaps = gaps if _gaps_are_caught_up(series, gaps) else np.zeros_like(gaps)
    level, rows, start = local_mean(daily), [], 0
    while start < len(series.count):
        stop = start
        while stop < len(series.count) and series.count[stop] == 0 and (stop == start or _follows(series, stop)):
            stop += 1
        first = series.last[start] - series.length[start] + 1
        days = series.last[stop - 1] + 1 - first if stop > start else 0
        expected = min(level[first], (before[first] - before[max(first - LONGEST_PERIOD, 0)]) / LONGEST_PERIOD)
        silent = 0 < days < LONGEST_PERIOD and expected * days >= SURPRISING and expected >= SURPRISING / 4
        if silent and stop < len(series.count) and _follows(series, stop):
            total = series.last[stop] + 1 - first
            length = total if total <= LONGEST_PERIOD else series.length[stop]
            rows.append((series.last[stop], length, series.count[stop], series.imported[start : stop + 1].sum()))
            stop += 1
        elif not silent:
            stop = max(stop, start + 1)
            lengths = series.length[start:stop] + np.where(gaps + series.length <= 7, gaps, 0)[start:stop]
            rows += zip(
                series.last[start:stop], lengths, series.count[start:stop], series.imported[start:stop], strict=True
            )
        start = stop
    last, length, count, imported = np.array(rows).T
    return Series(last.astype(int), length.astype(int), count, imported)


def without_long_reports(series: Series) -> Series:
    """The same series, with the days of any report longer than `LONGEST_PERIOD` missing."""
    kept = series.length <= LONGEST_PERIOD
    if np.median(series.length) > LONGEST_PERIOD:
        raise InputError(
            f"its counts are totals over {np.median(series.length):.0f} days, "
            f"and the most it takes is {LONGEST_PERIOD}."
        )
    return Series(series.last[kept], series.length[kept], series.count[kept], series.imported[kept])


def _follows(series: Series, report: int) -> bool:
    return series.last[report] - series.length[report] == series.last[report - 1]


def _gaps_are_caught_up(series: Series, gaps: Array) -> bool:
    """Whether reports after absent days are nearer to holding those days' cases than one day's."""
    after, usual = np.flatnonzero((gaps > 0) & (gaps < 7) & (series.length == 1)), gaps == 0
    if gaps[after].sum() < 3 or usual.sum() < 3:
        return False
    level = local_mean(series.spread(np.where(usual, series.count, np.nan)))[series.last[after]]
    return bool(np.median(np.log((series.count[after] + 1) / (level + 1)) / np.log(gaps[after] + 1)) > 0.6)
