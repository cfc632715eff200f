"""From one region's rows of a `counts` table to the series that every model takes."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.series import Series
from rtflow.core.types import Array
from rtflow.core.units import COUNT, Unit, unit_of
from rtflow.data.cleaning import has
from rtflow.data.reader.build.cautions import CAUTIONS
from rtflow.reporting import corrections, gaps, holidays, scales
from rtflow.reporting.calendar import Calendar
from rtflow.reporting.doubts import ACCIDENTS

MOSTLY_IN = 0.7  # Where less of a count is usually in so soon, a zero is the nowcast's to explain, and is no silence.


@dataclass(frozen=True)
class Reports:
    """A region's reports, interpreted. `start` is the date of day 0, and the daily arrays run to the last count's date.

    `as_reported` has each day's count before zeros were joined to the report that held them, with NaN where unknown.
    `shift` is an error of one sd in the nowcast. `marks` are daily masks, by the name of their flag.
    All are in cases, of which each of the file's units is worth `scale`.
    """

    start: np.datetime64
    series: Series
    as_reported: Array
    shift: Array
    marks: dict[str, Array]
    is_nowcast: bool = False
    unit: Unit = COUNT
    scale: float = 1.0

    def in_units(self, cases: Array, days: Array | int) -> Array:
        """What so many cases over so many days are in the file's unit."""
        return cases / self.unit.worth(self.scale, days)

    @property
    def days(self) -> int:
        return len(self.as_reported)


def as_given(counts: pd.DataFrame) -> tuple[np.datetime64, Series]:
    """The date of day 0, and rows that all have a count as a series."""
    ends, lengths = counts["date"].to_numpy().astype("datetime64[D]"), counts["days"].to_numpy(int)
    start = ends[0] - (lengths[0] - 1)
    imported = counts["imported"].to_numpy(float).clip(min=0) if "imported" in counts else np.zeros(len(ends))
    return start, Series((ends - start).astype(int), lengths, counts["count"].to_numpy(float), imported)


def interpret(counts: pd.DataFrame, calendar: Calendar) -> Reports:
    """`counts` may have the nowcast's columns."""
    flags = set(";".join(counts["flag"].unique()).split(";"))
    if "looks_cumulative" in flags:
        raise InputError("its counts look cumulative. Pass --no-cumulative if they are new cases.")
    feed = set(";".join(counts["feed"].unique()).split(";")) if "feed" in counts else set()
    if "unsent" in feed:
        counts = counts[~has(counts["feed"], "unsent")]
    if counts["count"].hasnans:
        counts = counts[counts["count"].notna()]
    if counts.empty:
        raise InputError("it has no counts.")
    unit, scale = unit_of(counts), scales.scale_of(counts)
    rounding = 0.0 if unit.is_count or unit.is_sample else scale * scales.rounding_step(counts["count"].to_numpy())
    counts = _in_cases(counts, scale)
    origin, given = as_given(counts)
    day = np.arange(given.days)
    excluded, days_off = calendar.excluded(origin + day), calendar.days_off(origin + day)

    opening, quiet = (
        has(counts["flag"], name) if name in flags else np.zeros(len(counts), dtype=bool)
        for name in ("opening_total", "quiet")
    )
    usable, real_zeros = _usable(given, counts, excluded, opening), quiet | _real_zeros(counts)
    series, silent_from = gaps.settled(usable, real_zeros, can_hold=unit.is_count)
    series = _without(series, np.isnan(series.count))
    rows = np.searchsorted(given.last, series.last)
    backlogs = series.without(series.length == given.length[rows])
    if "tests" in counts:
        series = _by_share_positive(series, given, counts["tests"].to_numpy(float), rows)
    added = _daily(given, counts, "added")
    series = replace(series, count=(series.count + series.totals(added)).clip(min=0))
    if unit.is_sample:
        series = replace(
            series, limit=counts["limit"].fillna(0).to_numpy()[rows] if "limit" in counts else series.limit
        )
        days_off = np.zeros_like(days_off)  # A sewer keeps no holidays.
    if rounding:
        series = scales.with_rounding(series, rounding, unit)
    if days_off.any():
        series = holidays.doubted(series, days_off)
        series = _without(series, series.doubt >= holidays.TOO_DOUBTFUL)
    start, series = series.since(0)

    marks = {
        "backlog": _covered(backlogs, day),
        "excluded": excluded,
        "holiday": days_off,
        "silent": (day >= (given.days if silent_from is None else silent_from)) & ~days_off,
    }
    marks |= {name: day >= 0 for name in CAUTIONS if name in flags and unit.is_count}
    marks |= {name: day == day[-1] for name in ACCIDENTS if name in feed}
    silent_zeros = given.by_day((given.count == 0) & ~real_zeros, missing=False)
    raw = np.where(silent_zeros, usable.spread(), (usable.spread() + added).clip(min=0))
    return Reports(
        origin + start,
        series,
        _as_reported(series, _from_day(np.where(days_off, np.nan, raw), start, np.nan)),
        _from_day(_daily(given, counts, "shift"), start, 0.0),
        {name: _from_day(mask, start, False) for name, mask in marks.items()},
        "added" in counts,
        unit,
        scale,
    )


def _in_cases(counts: pd.DataFrame, scale: float) -> pd.DataFrame:
    """A sample under its limit stands at half of that, wherever a rough value will do."""
    unit = unit_of(counts)
    if unit.is_count:
        return counts
    if "limit" in counts:
        counts = counts.assign(count=counts["count"].where(counts["limit"].isna(), counts["limit"] / 2))
    factor = unit.worth(scale, counts["days"])
    return counts.assign(
        **{name: factor * counts[name] for name in ("count", "added", "shift", "limit") if name in counts}
    )


def _usable(given: Series, counts: pd.DataFrame, excluded: Array, opening: Array) -> Series:
    """The series with NaN for each count that says nothing about its own days."""
    set_aside = corrections.corrected(given.count) | _touching(given, excluded) | opening
    if "tests" in counts:
        set_aside |= ~(counts["tests"].to_numpy() >= np.maximum(given.count, 1))
    return replace(given, count=np.where(set_aside, np.nan, given.count))


def _real_zeros(counts: pd.DataFrame) -> Array:
    """The reports whose zero cannot be silence."""
    real = np.zeros(len(counts), dtype=bool)
    if "complete" in counts:
        real |= counts["complete"].to_numpy() < MOSTLY_IN
    if "tests" in counts:
        real |= counts["tests"].to_numpy() > 0
    return real


def _daily(given: Series, counts: pd.DataFrame, column: str) -> Array:
    """One of the nowcast's columns, shared over each report's days. Zeros if there is no nowcast."""
    return given.by_day(counts[column].to_numpy() / given.length, 0.0) if column in counts else np.zeros(given.days)


def _without(series: Series, dropped: Array) -> Series:
    if dropped.all():
        raise InputError("it has no counts, once corrections, holidays and excluded dates are left out.")
    return series.without(dropped)


def _touching(series: Series, days: Array) -> Array:
    """The reports that cover any of the days in this mask."""
    return np.isin(np.arange(len(series.count)), series.report_of_day[days])


def _covered(series: Series, days: Array) -> Array:
    """Which of these days some report covers."""
    return days >= np.append(series.first, np.inf)[np.searchsorted(series.last, days)]


def _from_day(daily: Array, start: int, before: float) -> Array:
    """Daily values from another day on, which may lie before their first."""
    return daily[start:] if start >= 0 else np.append(np.full(-start, before), daily)


def _by_share_positive(series: Series, given: Series, tests: Array, rows: Array) -> Series:
    """Cases found are taken to go as the tests done. `tests` are those of `given`, of which `rows` are in the series.

    The usual effort is the last week's, in which a day without tests counts as such.
    """
    last_week = (given.last > series.last[-1] - 7) & (given.last <= series.last[-1]) & (tests >= 0)
    usual = tests[last_week].sum() / np.maximum(given.length[last_week].sum(), series.length[-1])
    return replace(series, effort=tests[rows] / series.length / usual)


def _as_reported(series: Series, raw: Array) -> Array:
    """The raw count on the days of zeros and of the reports that hold them. Elsewhere, the series' own."""
    after = (0, len(raw) - series.days)
    holds_zeros = np.pad(series.by_day(_touching(series, raw[: series.days] == 0), missing=False), after)
    return np.where(
        holds_zeros | (raw == 0), np.nan_to_num(raw), np.pad(series.filled(), after, constant_values=np.nan)
    )
