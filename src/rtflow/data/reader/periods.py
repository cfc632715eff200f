"""From records to the `counts` table: what each count covers, and which days are missing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.series import CAUGHT_UP, LONGEST_PERIOD
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.data.reader import checks, headings
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.records import Records

WEEKLY_RUN = 3  # In a daily file, this many reports in a row, the same whole weeks apart, are totals.
SHORTEST_TOTAL = 5  # The shortest gap, in days, that a count may be found to cover.


def counts_table(found: Records, rows: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """The `counts` table for `rows`, which are some or all of `found.rows`."""
    first, last = (limit.astype(np.int64) for limit in options.span)
    rows = rows.assign(day=rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64))
    rows = rows[rows["day"].between(first - 366, last)]  # A running total needs its value before --start.
    if not (rows.loc[rows["day"] >= first - 6, "count"]).notna().any():
        raise InputError("it has no counts" + (" between --start and --end." if options.start or options.end else "."))
    dates = checks.distinct_days(rows, found, options)
    step = 7 if found.weekly else _step(dates) if not found.line_list or _dated_by_week(dates) else 1
    rolling = headings.WEEKLY.search(found.heading) and rows["region"].value_counts().max() > max(np.ptp(dates) / 2, 7)
    if rolling and not options.count:
        raise InputError(
            f"its dates are daily, but {found.heading!r} sounds like a rolling total, which counts each case seven "
            "times. If it holds each day's new cases, name it with --count."
        )
    starts = step > 1 and not found.weekly and (found.starts if options.week_start is None else options.week_start)
    if step > 1 and not found.weekly and "days" not in rows:
        mend = "" if starts else " (--week-start changes that)"
        notes.append(
            f"Dates are about {step} days apart. "
            f"Each is taken as the {'first' if starts else 'last'} day of its period{mend}."
        )

    rows = rows.sort_values("day", kind="stable")
    columns = [name for name in ("count", "imported") if name in rows]
    day, values, lengths = (
        rows["day"].to_numpy(),
        rows[columns].to_numpy(float),
        rows["days"].to_numpy() if "days" in rows else None,
    )
    by_region = dict(sorted(rows.groupby("region", observed=True).indices.items()))
    cumulative, odd = checks.is_cumulative(
        {name: values[at, 0] for name, at in by_region.items()}, found, options, notes
    )
    missing = "zero" if found.line_list else options.missing
    span = (dates[0], dates[-1]) if missing == "zero" else None
    parts, marks = [], rows["flag"].to_numpy() if "flag" in rows else None
    for name, at in by_region.items():
        if lengths is None:
            ends, covers, counts = _periods(day[at], values[at], step, starts, cumulative, missing, span)
        else:
            ends, covers, counts = _given_periods(day[at], lengths[at], values[at], rows["row"].to_numpy()[at])
        kept, opening = (ends >= first) & (ends <= last), np.zeros(len(ends), dtype=bool)
        if cumulative and len(ends) > 7:  # A series that starts in mid-epidemic opens with all its history.
            opening[0] = counts[0, 0] > 100 + 10 * np.nansum(counts[1:8, 0].clip(min=0)) / 7
        elif marks is not None and lengths is not None:  # rtflow's own table keeps its verdicts.
            opening = marks[at] == "opening_total"
            odd += [name] * (options.cumulative is None and "looks_cumulative" in marks[at])
        parts.append((np.full(kept.sum(), name, dtype=object), ends[kept], covers[kept], counts[kept], opening[kept]))
    names, ends, covers, counts, opening = (np.concatenate(each) for each in zip(*parts, strict=True))
    if not len(ends):
        raise InputError("it has no counts between --start and --end.")
    unknown, negative = np.isnan(counts[:, 0]), counts[:, 0] < 0
    flags = cleaning.flags(
        len(ends),
        missing=unknown,
        negative=negative,
        opening_total=opening,
        looks_cumulative=pd.Series(names).isin(odd),
    )
    if step == 1 and lengths is None and not cumulative and missing == "unknown" and (covers > 1).any():
        notes.append(
            f"Counts taken as totals over the gap before them, by their size or spacing: {(covers > 1).sum():,}."
        )
    notes += _remarks(ends, covers, counts[:, 0], opening)
    table = pd.DataFrame(
        {
            "region": pd.array(names, "str"),
            "date": ends.astype("datetime64[D]").astype("datetime64[us]"),
            "days": covers,
            "count": counts[:, 0],
            "flag": pd.array(flags, "str"),
        }
    )
    return table.assign(imported=np.nan_to_num(counts[:, 1])) if "imported" in columns else table


def _remarks(ends: Array, covers: Array, counts: Array, opening: Array) -> Iterator[str]:
    unknown = np.isnan(counts)
    if unknown.any():
        yield f"Missing counts: {unknown.sum():,}. They are not taken as zero, unless you pass --missing zero."
        if unknown.sum() >= 4 and covers.max() == 1 and len(np.unique(ends[~unknown] % 7)) < 7:
            yield "Some weekdays never have a count. If the next count includes them, pass --missing accumulate."
    if (counts < 0).any():
        yield f"Negative corrections: {(counts < 0).sum():,}. The models treat those days as missing."
    if opening.any():
        yield f"Series that open with a large running total: {opening.sum():,}. The models treat that day as missing."
    if (counts[~unknown] % 1 != 0).any():
        yield "Some counts are not whole numbers. Check that they are cases, and not rates or averages."


def _step(days: Array) -> int:
    """The usual number of days between the file's dates, if its counts are totals over several."""
    gaps = np.diff(days)
    if not len(gaps) or (gaps.min() == 1 and np.median(gaps) < 5):
        return 1
    if len(gaps) > 2 and gaps.min() > 1 and (gaps % gaps.min() == 0).all():
        return int(gaps.min())
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    return int(usual) if usual >= 5 and (np.abs(gaps / usual - 1) <= 0.2).mean() >= 0.6 else 1


def _dated_by_week(days: Array) -> bool:
    """Whether a list of cases has too many dates on one weekday, and none on another, for that to be chance."""
    return len(days) >= 5 and not (np.diff(days) % 7).any()


def _periods(
    day: Array, values: Array, step: int, starts: bool, cumulative: bool, missing: str, span: tuple[int, int] | None
) -> tuple[Array, Array, Array]:
    """One region's last days, lengths and counts, with a row for each missing day or period."""
    known = ~np.isnan(values[:, 0])
    earliest, latest = span or (day[0], day[-1])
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
        lengths = np.ones_like(gaps) if missing == "zero" else _days_covered(gaps, values[:, 0])

    # Each stretch that no report covers becomes rows of one step.
    after = np.concatenate([[earliest - step], day])
    upto = np.concatenate([day - lengths, [latest]])
    holes = [np.arange(end, start, -step) for start, end in zip(after[upto > after], upto[upto > after], strict=True)]
    sizes = [np.minimum(step, hole - start) for hole, start in zip(holes, after[upto > after], strict=True)]
    blanks = np.full((sum(map(len, holes)), values.shape[1]), 0.0 if missing == "zero" else np.nan)
    ends = np.concatenate([day, *holes])
    order = np.argsort(ends)
    return ends[order], np.concatenate([lengths, *sizes])[order], np.vstack([values, blanks])[order]


def _days_covered(gaps: Array, counts: Array) -> Array:
    """In a daily file: 1, or more for reports that come whole weeks apart or hold the long gap before them."""
    runs = np.cumsum(np.diff(gaps, prepend=0) != 0)
    regular = (gaps % 7 == 0) & (gaps <= LONGEST_PERIOD) & (np.bincount(runs, minlength=1)[runs] >= WEEKLY_RUN)
    lengths = np.where(regular, gaps, 1)
    if len(gaps) > 1 and regular[1]:
        lengths[0] = gaps[1]
    for at in np.flatnonzero((gaps >= SHORTEST_TOTAL) & (gaps <= LONGEST_PERIOD) & ~regular):
        if lengths[at - 1] > 1:
            # A total may come a little late. After a longer wait, its size must show what it holds.
            times = gaps[at] / lengths[at - 1]
            holds_gap = times <= 1.5 or counts[at] > counts[at - 1] * times**CAUGHT_UP
            lengths[at] = gaps[at] if holds_gap else lengths[at - 1]
        elif at >= 7:
            next_day = counts[at + 1] if at + 1 < len(gaps) and gaps[at + 1] == 1 else 0
            weeks = (slice(max(end - 7, 0), max(end, 1)) for end in (at, at - 7))
            last, before = ((counts[week] / lengths[week]).mean() for week in weeks)
            growth = max(last / max(before, 1), 1) ** ((gaps[at] + 3) / 7)  # A surge may have gone on in the gap.
            usual = max(last * growth, next_day, 10)
            lengths[at] = gaps[at] if counts[at] > usual * gaps[at] ** CAUGHT_UP else 1
    return lengths


def _given_periods(day: Array, lengths: Array, values: Array, rows: Array) -> tuple[Array, Array, Array]:
    wrong = ~((lengths >= 1) & (lengths == np.rint(lengths)) & (lengths <= np.diff(day, prepend=day[0] - 366)))
    if wrong.any():
        raise InputError(
            f"row {rows[wrong][0]}: 'days' must be a whole number, from 1 to the days since the row before."
        )
    return day, lengths.astype(np.int64), values
