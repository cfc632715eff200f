"""Gaps between reports: whether zeros are silence, and whether the next report holds the days before it.

A gap is a run of absent days or zeros. A count of NaN is a report that was set aside: it ends a gap, and holds none.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rtflow.core.series import LONGEST_PERIOD, LONGEST_RHYTHM, SHORTEST_TOTAL, Series
from rtflow.core.types import Array

SURPRISING = 8.0  # expected cases. By chance alone, so many give none once in 3,000 times.
BUSY_DAY = 2.0  # expected cases a day. Below this, cases come in clusters, and long runs of zeros are ordinary.
COLLAPSE = 4  # If reports resume this many times lower after a fortnight, the zeros were a real lull.
LAST_CASES = 3  # A day with so few, before zeros, is the tail of an outbreak.
CAUGHT_UP = 0.6  # A count holds n days if it is over n^0.6 days' worth: a little past halfway, in logs, from 1 to n.
CLEAR_COUNT = 10  # A day's worth is taken as at least this, since a smaller count can double by chance.
A_LITTLE_LATE = 1.5  # A total that comes within this many of its usual periods is the next one, whatever its size.
HABIT = 3  # Something is a habit once it has happened so often.


class Gap(NamedTuple):
    """From day `first`, for `days` days. Reports `start` to `end` - 1 are its zeros, and `end` follows it."""

    first: int
    days: int
    start: int
    end: int


class Settled(NamedTuple):
    """`silent_from` is the first day of a silence that no report has ended yet."""

    series: Series
    silent_from: int | None


def settled(series: Series, real_zeros: Array, can_hold: bool = True) -> Settled:
    """Join each gap to the report that holds it. Silence that no report holds becomes missing.

    `real_zeros` marks the reports whose zero is known to mean no cases. Only a count `can_hold` earlier days.
    """
    length, daily = series.length.copy(), series.spread().tolist()  # `daily` follows each decision.
    dropped, silent_from = np.zeros(len(length), dtype=bool), None
    in_rhythm = _weeks_apart(series) | _short_gaps_are_held(series)
    for gap in _gaps(series, real_zeros):
        has_zeros, is_last = gap.end > gap.start, gap.end == len(length)
        if has_zeros and not _is_silence(gap, series, daily):
            continue
        if is_last:
            silent_from = gap.first
            # After a fortnight, reporting has more likely stopped than paused, and more zeros will follow.
            dropped[gap.start :] = gap.days < LONGEST_RHYTHM
            continue
        dropped[gap.start : gap.end] = True
        daily[gap.first : gap.first + gap.days] = [np.nan] * gap.days
        if np.isnan(series.count[gap.end]) or not can_hold:
            continue
        span = gap.days + length[gap.end]
        if in_rhythm[gap.end] or (has_zeros and gap.days < LONGEST_RHYTHM):
            length[gap.end] = span
        elif span >= SHORTEST_TOTAL and (has_zeros or length[gap.end] == 1):
            length[gap.end] = _days_held(gap, series, length[gap.start - 1], daily)
        # After a long silence, a report that does not make up for it holds an unknown part of it.
        dropped[gap.end] = has_zeros and length[gap.end] < span
        days, count = int(length[gap.end]), np.nan if dropped[gap.end] else series.count[gap.end]
        daily[gap.first + span - days : gap.first + span] = [count / days] * days
    kept = replace(series, length=length, imported=_moved_on(series.imported, dropped)).without(dropped)
    return Settled(_with_first_total(kept) if can_hold else kept, silent_from)


def _gaps(series: Series, real_zeros: Array) -> Iterator[Gap]:
    """Every gap after the first count."""
    marks = np.flatnonzero((series.count != 0) | real_zeros)
    ends = np.append(marks[1:], len(series.count))[: len(marks)]
    firsts = series.last[marks] + 1
    days = np.append(series.first, series.days)[ends] - firsts
    return map(Gap._make, np.column_stack([firsts, days, marks + 1, ends])[days > 0].tolist())


def _mean(daily: list[float], first: int, days: int) -> float:
    """The mean count on those of these days that have one, or 0."""
    known = [count for count in daily[max(first, 0) : max(first + days, 0)] if count == count]
    return sum(known) / max(len(known), 1)


def _mean_before(daily: list[float], day: int, days: int) -> float:
    """The mean over the last `days` days before `day`, reaching back past any missing days."""
    while day and daily[day - 1] != daily[day - 1]:
        day -= 1
    return _mean(daily, day - days, days)


def _is_silence(gap: Gap, series: Series, daily: list[float]) -> bool:
    """Whether zeros hide a surprising number of cases, going by the counts on both sides of them."""
    expected = _mean_before(daily, gap.first, 7)
    if expected >= BUSY_DAY:
        expected = min(expected, _mean_before(daily, gap.first, 14))
    if expected < BUSY_DAY or expected * gap.days < SURPRISING:
        return False
    dwindled = series.count[gap.start - 1] <= LAST_CASES
    if gap.end == len(series.count):
        burst = _mean(daily, 0, gap.first - 6) == 0  # All the cases fell within a week, as from one source.
        return not (dwindled or burst)
    if np.isnan(series.count[gap.end]):
        return True
    trickles_on = dwindled and series.count[gap.end] <= LAST_CASES
    collapsed = gap.days >= LONGEST_RHYTHM and COLLAPSE * _mean(daily, gap.first + gap.days, 7) < expected
    return not (trickles_on or collapsed)


def _days_held(gap: Gap, series: Series, previous_length: int, daily: list[float]) -> int:
    """The days that the report after a long gap covers: the whole gap if its size shows that, or its usual days."""
    own = int(series.length[gap.end])
    span = gap.days + own
    usual_days = min(previous_length, span) if own == 1 and previous_length >= SHORTEST_TOTAL else own
    if span > LONGEST_PERIOD:
        return usual_days
    if span <= A_LITTLE_LATE * usual_days:
        return span
    last_week, week_before = _mean(daily, gap.first - 7, 7), _mean(daily, gap.first - 14, 7)
    surge = max(last_week / max(week_before or last_week, 1), 1) ** ((span + 3) / 7)  # It may have gone on in the gap.
    next_day = _mean(daily, gap.first + span, 1)
    one_day = max(last_week * surge, next_day, CLEAR_COUNT)
    holds_gap = series.count[gap.end] > one_day * usual_days * (span / usual_days) ** CAUGHT_UP
    return span if holds_gap else usual_days


def _spans(series: Series) -> Array:
    """For each report of one day, the days since the report before. Otherwise 0."""
    return np.diff(series.last, prepend=series.last[0] - 1) * (series.length == 1)


def _weeks_apart(series: Series) -> Array:
    """The reports that come as a habit the same whole weeks apart, and so are totals."""
    spans = _spans(series)
    run = np.cumsum(np.diff(spans, prepend=-1) != 0)
    whole_weeks = (spans > 0) & (spans % 7 == 0) & (spans <= LONGEST_PERIOD)
    return whole_weeks & (np.bincount(run)[run] >= HABIT)


def _short_gaps_are_held(series: Series) -> Array:
    """The reports after gaps of under a week, if as a rule their size follows the days since the report before.

    One such count cannot show it, since a Monday is often high anyway.
    """
    spans = _spans(series)
    short = (spans > 0) & (spans <= 7) & ~np.isnan(series.count)
    if (spans - 1)[short].sum() < HABIT:
        return np.zeros_like(short)
    pairs = short[1:] & short[:-1]
    longer = np.diff(np.log(spans.clip(min=1)))[pairs]
    larger = np.diff(np.log1p(series.count))[pairs]
    # A trend adds to the steps up what it takes from the steps down.
    powers = [np.median(larger[side] / longer[side]) for side in (longer > 0, longer < 0) if side.any()]
    return short & (len(powers) == 2 and np.mean(powers) > CAUGHT_UP)


def _moved_on(imported: Array, dropped: Array) -> Array:
    """The imported cases of dropped reports, added to the next report that is kept."""
    kept = np.flatnonzero(~dropped)
    moved = np.zeros(len(imported))
    moved[kept] = np.diff(imported.cumsum()[kept], prepend=0)
    return moved


def _with_first_total(series: Series) -> Series:
    """If the reports after the first count are totals as a habit, so is that one. It gets their usual days."""
    first = int(np.argmax(series.count > 0))
    later = series.length[first + 1 : first + 1 + HABIT]
    if series.length[first] > 1 or len(later) < HABIT or (later == 1).any():
        return series
    length = series.length.copy()
    length[first] = np.median(later)
    covered = (series.last < series.last[first]) & (series.last > series.last[first] - length[first])
    return replace(series, length=length).without(covered)
