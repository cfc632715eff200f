"""Where the last reports give reason for caution, whatever the model."""

import numpy as np
from scipy import ndimage

from rtflow.core.series import SHORTEST_TOTAL, Series
from rtflow.core.types import Array

CLEAR_DROP = 30  # expected cases. Fewer can halve by chance.
SHORT = 0.65  # of what was expected. Spread seldom changes so fast, but a week that lacks three days does.
STANDS_OUT = 3.0  # times the series' usual miss
FILLING_DAYS = 2  # Daily counts fill in over several days, which together can show what the last alone does not.
FASTEST = 1.5  # growth a week that is expected to go on. A faster wave may well be at its peak.
HISTORY = 84  # days from which the usual miss is learnt
BEFORE_NEW_YEAR = 8  # days. From Christmas Eve to the new year, reporting is thin in many countries.
AFTER_YEAR_END = 14  # days, besides a generation, for which an estimate still leans on those reports
SPIKE, FEW = 3.0, 10.0  # A count over so many times its neighbours, and so many cases more, sets no expectation.
PARTED, SURELY = 0.25, 4.0  # A ratio of two signals has shifted if its log moved by so much, and by so many sds.
RATIO_WEEKS, SHIFT_WEEKS = 16, 8  # over which it is followed, and within which a shift matters
ACCIDENTS = {
    "ended": "the counts end over three weeks before the other regions', so there is no trend for today",
    "late_release": "the last release brought no news, so the counts are taken as of the last that did",
    "new_region": "there are no earlier versions, so the nowcast borrows the other regions' delay and is wider",
    "off_schedule": "the last release came off its usual weekday, so the nowcast is wider",
}


def ends_low(series: Series) -> bool:
    """Whether the last report, or the last few days, fall further below the trend than this series' reports do."""
    daily, length = series.filled(), int(series.length[-1])
    pattern = series.pattern_by_day()
    around = pattern * ndimage.median_filter(daily / pattern, max(7, 3 * length), mode="nearest")
    daily = np.where(daily > SPIKE * around + FEW / length, around, daily)
    spans = (length,) if length >= SHORTEST_TOTAL else (length, length + FILLING_DAYS)
    return bool(series.count[-1] > 0 and any(_falls_short(daily, days) for days in spans))


def _falls_short(daily: Array, days: int) -> bool:
    """Judges the total of the last `days` days by the same weekdays before, and the growth up to them."""
    step = 7 * -(-days // 7)
    daily = daily[-(HISTORY + 2 * step + days) :]
    if len(daily) < 2 * step + days:
        return False
    running = np.append(0, daily.cumsum())
    starts = np.arange(len(daily) - days, 2 * step - 1, -days)  # The last first.

    def total(first: Array, length: int) -> Array:
        return running[first + length] - running[first] + 1

    growth = (total(starts - step, step) / total(starts - 2 * step, step)).clip(max=FASTEST)
    expected = total(starts - step, days) * growth
    misses = np.log(total(starts, days) / expected)
    older = np.abs(misses[1 + FILLING_DAYS // days :])  # The reports just before may be incomplete too.
    usual = np.hypot(1.5 * np.median(older) if len(older) else 0, expected[0] ** -0.5)
    return bool(expected[0] >= CLEAR_DROP and misses[0] < min(np.log(SHORT), -STANDS_OUT * usual))


def have_parted(main: Series, other: Series, start: int) -> bool:
    """Whether the weekly ratio of two signals has lately shifted. The other's day 0 is the main one's day `start`."""
    end = min(main.days, other.days + start)
    days = np.arange(end - 7 * min(RATIO_WEEKS, (end - max(start, 0)) // 7), end)
    if len(days) < 7 * SHIFT_WEEKS or main.days - end > 7 * SHIFT_WEEKS:
        return False
    ours, theirs = (
        daily.reshape(-1, 7).sum(axis=1) + 1 for daily in (main.filled()[days], other.filled()[days - start])
    )
    ratios = np.log(theirs / ours)
    noise = max(1.05 * np.median(np.abs(np.diff(ratios))), np.sqrt(np.median(1 / ours + 1 / theirs)))
    for weeks in range(1, min(SHIFT_WEEKS, len(ratios) - 4) + 1):
        shift = abs(ratios[-weeks:][:4].mean() - ratios[:-weeks][-4:].mean())
        if shift > max(PARTED, SURELY * noise * np.sqrt(1 / min(weeks, 4) + 1 / 4)):
            return True
    return False


def spans_year_end(first: np.datetime64, last: np.datetime64, generation_time: float) -> bool:
    """Whether an estimate for `last`, from reports since `first`, leans on those of the turn of the year."""
    new_year = (last + BEFORE_NEW_YEAR).astype("datetime64[Y]").astype("datetime64[D]")
    return bool(first <= new_year and last <= new_year + AFTER_YEAR_END + round(generation_time))
