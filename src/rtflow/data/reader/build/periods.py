"""From records to the `counts` table: what each count covers, and which days are missing."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.data.reader.build import cautions, checks, running
from rtflow.data.reader.build.measures import MEASURES
from rtflow.data.reader.build.records import Records
from rtflow.data.reader.options import ReadOptions

OPENING_CASES, OPENING_REPORTS = 100, 10  # A first total above so many cases, and so many reports' worth, is history.
FEWEST_WEEKS = 5  # Fewer dates may share a weekday by chance.


class _Reports(NamedTuple):
    """One region's last days, their lengths, and their `MEASURES` as (report, measure)."""

    ends: Array
    lengths: Array
    values: Array


def counts_table(found: Records, rows: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """The `counts` table for `rows`, which are some or all of `found.rows`."""
    first, last = (int(limit.astype(np.int64)) for limit in options.span)
    rows = _wanted(rows, first, last, options)
    dates = checks.distinct_days(rows, found, options)
    if found.value_unit.is_sample:
        return _samples_table(rows[rows["day"] >= first])
    step, starts = spacing(found, rows, dates, options)
    if step > 1 and not found.unit and "days" not in rows:
        mend = "" if starts else " (--week-start changes that)"
        notes.append(
            f"Dates are about {step} days apart. "
            f"Each is taken as the {'first' if starts else 'last'} day of its period{mend}."
        )
    doubts = cautions.of_counts(found, rows, step, options)

    columns = [name for name in MEASURES if name in rows]
    day, values = rows["day"].to_numpy(), rows[columns].to_numpy(float)
    by_region = dict(sorted(rows.groupby("region", observed=True).indices.items()))
    cumulative, odd = running.is_cumulative(
        {name: values[at, 0] for name, at in by_region.items()}, step, found, options, notes
    )
    if found.value_unit.is_level and (cumulative or options.missing == "accumulate"):
        raise InputError(
            f"a {found.value_unit.name} does not add up over days. Drop --cumulative and --missing accumulate."
        )
    missing = "zero" if found.line_list or (found.additions and options.missing == "unknown") else options.missing
    span = (dates[0], dates[-1]) if missing == "zero" else None
    listed_to = last
    if found.line_list and options.end:
        listed_to = dates[-1] + (step - 1) * starts
        span = (dates[0], dates[-1] + checks.quiet_days(listed_to, last, len(by_region)) // step * step)

    parts, own_flags = [], "flag" in rows and not cumulative  # rtflow's own table keeps its verdicts.
    for name, at in by_region.items():
        if "days" in rows and not cumulative:
            reports = _given_periods(day[at], rows["days"].to_numpy()[at], values[at], rows["row"].to_numpy()[at])
        elif found.unit == "month":
            reports = _months(day[at], values[at], cumulative, missing, span)
        else:
            reports = _periods(day[at], values[at], step, starts, cumulative, missing, span)
        opening, quiet = _opening(reports.values[:, 0]) & cumulative, reports.ends > listed_to
        if own_flags:
            marks = rows["flag"].iloc[at]
            opening, quiet = cleaning.has(marks, "opening_total"), cleaning.has(marks, "quiet")
            odd += [name] * int(options.cumulative is None and cleaning.has(marks, "looks_cumulative").any())
        kept = (reports.ends >= first) & (reports.ends <= last)
        parts.append([each[kept] for each in (*reports, opening, quiet)])
    region = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
    if not len(region):
        raise InputError("it has no counts between --start and --end.")
    ends, lengths, values, opening, quiet = (np.concatenate(each) for each in zip(*parts, strict=True))
    measures = dict(zip(columns, values.T, strict=True))
    flags = cleaning.flags(
        len(ends),
        missing=np.isnan(measures["count"]),
        negative=measures["count"] < 0,
        opening_total=opening,
        quiet=quiet,
        looks_cumulative=np.isin(list(by_region), odd)[region],
        suppressed=np.abs(measures.pop("suppressed", np.zeros(len(ends)))) > 0,
        **dict.fromkeys(doubts, np.ones(len(ends), dtype=bool)),
    )
    table = pd.DataFrame(
        {
            "region": pd.array(list(by_region), "str")[region],
            "date": ends.astype("datetime64[D]").astype("datetime64[us]"),
            "days": lengths,
            "count": measures.pop("count"),
            "flag": pd.array(flags, "str"),
        }
    )
    if "imported" in measures:
        measures["imported"] = np.nan_to_num(measures["imported"])
    if options.population is not None:
        measures["population"] = options.people or table["region"].map(found.populations).to_numpy(float)
    return table.assign(**measures, **({} if found.value_unit.is_count else {"unit": found.value_unit.name}))


def _samples_table(rows: pd.DataFrame) -> pd.DataFrame:
    """A sample is of its own day, and the days between are not missing."""
    rows = rows[rows["count"].notna()].astype({"region": "str", "date": "datetime64[us]"})
    rows = rows.sort_values(["region", "date"], ignore_index=True)
    flags = cleaning.flags(len(rows), negative=rows["count"] < 0, below_limit=rows["limit"].notna())
    rows = rows.assign(days=1, flag=pd.array(flags, "str"), unit="concentration")
    return rows[["region", "date", "days", "count", "flag", "unit", "limit"]]


def _wanted(rows: pd.DataFrame, first: int, last: int, options: ReadOptions) -> pd.DataFrame:
    """The rows in order, with their `day`. A running total needs its value from before --start."""
    rows = rows.assign(day=day_numbers(rows))
    rows = rows[rows["day"].between(first - 366, last)]
    if not (rows.loc[rows["day"] >= first - 6, "count"]).notna().any():
        raise InputError("it has no counts" + (" between --start and --end." if options.start or options.end else "."))
    return rows.sort_values("day", kind="stable")


def _opening(counts: Array) -> Array:
    """Marks a first count that holds all of history, as that of a running total that starts in mid-epidemic does."""
    marks = np.zeros(len(counts), dtype=bool)
    if len(counts) > 7:
        marks[0] = counts[0] > OPENING_CASES + OPENING_REPORTS * np.nansum(counts[1:8].clip(min=0)) / 7
    return marks


def day_numbers(rows: pd.DataFrame) -> Array:
    return rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64)


def spacing(found: Records, rows: pd.DataFrame, days: Array, options: ReadOptions) -> tuple[int, bool]:
    """The days that a count usually covers, and whether each date is the first of them. `days` are distinct."""
    if found.value_unit.is_sample:
        return 1, False
    if found.unit:
        return {"week": 7, "month": 30}[found.unit], False
    step = _step(days) if not found.line_list or dated_by_week(days) else 1
    if step != 7 and not found.line_list and len(days) >= FEWEST_WEEKS and _weekly_by_region(rows):
        step = 7
    return step, step > 1 and (found.starts if options.week_start is None else options.week_start)


def _step(days: Array) -> int:
    """The usual number of days between the file's dates, if its counts are totals over several."""
    gaps = np.diff(days)
    if not len(gaps) or (gaps.min() == 1 and np.median(gaps) < 5):
        return 1
    if len(gaps) > 2 and gaps.min() > 1 and (gaps % gaps.min() == 0).all():
        return int(gaps.min())
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    return int(usual) if usual >= 5 and (np.abs(gaps / usual - 1) <= 0.2).mean() >= 0.6 else 1


def _weekly_by_region(rows: pd.DataFrame) -> bool:
    """Whether each region keeps to one weekday, week after week, though not all to the same."""
    regions, days = rows["region"].cat.codes.to_numpy(np.int64), day_numbers(rows)
    if len(pd.unique(regions * 7 + days % 7)) > len(pd.unique(regions)):
        return False
    gaps = np.diff(np.unique((regions << 24) + days))
    gaps = gaps[gaps < 1 << 23]
    return len(gaps) >= FEWEST_WEEKS and bool(np.median(gaps) == 7)


def dated_by_week(days: Array) -> bool:
    """Whether too many distinct dates are on one weekday, and none on another, for that to be chance."""
    return len(days) >= FEWEST_WEEKS and not (np.diff(days) % 7).any()


def _periods(
    day: Array, values: Array, step: int, starts: bool, cumulative: bool, missing: str, span: tuple[int, int] | None
) -> _Reports:
    """With a report for each missing day or period."""
    known = ~np.isnan(values[:, 0])
    earliest, latest = span or (day[0], day[-1])
    if step == 7:  # A region's weeks may end on another weekday than the file's first and last.
        earliest, latest = earliest + (day[0] - earliest) % 7, latest - (latest - day[-1]) % 7
    day, values = day[known], values[known]
    if cumulative:
        values = np.diff(pd.DataFrame(values).ffill().fillna(0).to_numpy(), axis=0, prepend=0)
    if starts:  # A period ends the day before the next one starts.
        ahead = np.diff(day, append=day[-1:] + step)
        day, earliest, latest = (
            day + np.where(ahead < 1.5 * step, ahead, step) - 1,
            earliest + step - 1,
            latest + step - 1,
        )
    gaps = np.diff(day, prepend=day[:1] - step)
    if missing == "accumulate" or (cumulative and missing != "zero"):
        lengths = gaps
    elif step > 1:
        lengths = np.where(gaps < 1.5 * step, gaps, step)
    else:
        lengths = np.ones_like(gaps)

    # Each stretch that no report covers becomes rows of one step.
    after = np.concatenate([[earliest - step], day])
    upto = np.concatenate([day - lengths, [latest]])
    holes = [np.arange(end, start, -step) for start, end in zip(after[upto > after], upto[upto > after], strict=True)]
    sizes = [np.minimum(step, hole - start) for hole, start in zip(holes, after[upto > after], strict=True)]
    blanks = np.full((sum(map(len, holes)), values.shape[1]), 0.0 if missing == "zero" else np.nan)
    ends = np.concatenate([day, *holes])
    order = np.argsort(ends)
    return _Reports(ends[order], np.concatenate([lengths, *sizes])[order], np.vstack([values, blanks])[order])


def _months(day: Array, values: Array, cumulative: bool, missing: str, span: tuple[int, int] | None) -> _Reports:
    """As `_periods`, counting in calendar months."""

    def month(days: Array) -> Array:
        return days.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)

    def last_day(months: Array) -> Array:
        return (months + 1).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) - 1

    limits = None if span is None else tuple(month(np.array(span)))
    ends, lengths, values = _periods(month(day), values, 1, False, cumulative, missing, limits)
    return _Reports(last_day(ends), last_day(ends) - last_day(ends - lengths), values)


def _given_periods(day: Array, lengths: Array, values: Array, rows: Array) -> _Reports:
    wrong = ~((lengths >= 1) & (lengths == np.rint(lengths)) & (lengths <= np.diff(day, prepend=day[0] - 366)))
    if wrong.any():
        raise InputError(
            f"row {rows[wrong][0]}: its period must be a whole number of days, and not overlap the one before."
        )
    return _Reports(day, lengths.astype(np.int64), values)
