"""From records to the `counts` table: what each count covers, and which days are missing."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.data.reader import headings, limits
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.records import Records
from rtflow.data.reader.table import listed, words

WEEKLY_RUN = 3  # In a daily file, this many reports in a row, each a week after the last, are weekly totals.


def counts_table(found: Records, rows: pd.DataFrame, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """The `counts` table for `rows`, which are some or all of `found.rows`."""
    first, last = (limit.astype(np.int64) for limit in options.span)
    rows = rows.assign(day=rows["date"].to_numpy().astype("datetime64[D]").astype(np.int64))
    rows = rows[rows["day"].between(first - 366, last)]  # A running total needs its value before --start.
    if not (rows.loc[rows["day"] >= first - 6, "count"]).notna().any():
        raise InputError("it has no counts" + (" between --start and --end." if options.start or options.end else "."))
    dates = _checked_dates(rows, trust_last=found.line_list or bool(options.end))
    step = 7 if found.weekly else 1 if found.line_list else _step(dates)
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
    cumulative, odd = _is_cumulative({name: values[at, 0] for name, at in by_region.items()}, found, options, notes)
    missing = "zero" if found.line_list else options.missing
    span = (dates[0], dates[-1]) if missing == "zero" else None
    parts = []
    for name, at in by_region.items():
        if lengths is None:
            ends, covers, counts = _periods(day[at], values[at], step, starts, cumulative, missing, span)
        else:
            ends, covers, counts = _given_periods(day[at], lengths[at], values[at], rows["row"].to_numpy()[at])
        kept, opening = (ends >= first) & (ends <= last), np.zeros(len(ends), dtype=bool)
        if cumulative and len(ends) > 7:  # A series that starts in mid-epidemic opens with all its history.
            opening[0] = counts[0, 0] > 100 + 10 * np.nansum(counts[1:8, 0].clip(min=0)) / 7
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


def _checked_dates(rows: pd.DataFrame, trust_last: bool) -> Array:
    """The distinct days, once they are known to be within the limits."""
    days, regions = np.unique(rows["day"]), rows["region"].nunique()
    gaps = np.diff(days)
    late = not trust_last and len(gaps) >= 10 and gaps[-1] > max(180, 10 * gaps[:-1].max())  # It would pass for today.
    if late or (len(gaps) and gaps.max() > 365.25 * limits.MAX_GAP_YEARS):
        at = int(gaps.argmax())
        stray, near = (days[at + 1], days[at]) if at + 1 >= len(days) / 2 else (days[at], days[at + 1])
        gap = f"{gaps.max() / 365.25:.0f} years" if gaps.max() > 730 else f"{gaps.max()} days"
        raise InputError(
            f"row {rows.loc[rows['day'] == stray, 'row'].iloc[0]}: {stray.astype('datetime64[D]')} is {gap} from the "
            f"nearest date, {near.astype('datetime64[D]')}. Correct it, or choose the dates with --start or --end."
        )
    if days[-1] - days[0] > 365.25 * limits.MAX_YEARS:
        raise InputError(
            f"its dates span more than {limits.MAX_YEARS} years, the limit. Narrow them with --start or --end."
        )
    if regions > limits.MAX_REGIONS:
        raise InputError(
            f"it has {regions:,} regions, and the limit is {limits.MAX_REGIONS:,}. Check --region, "
            "or pick some with --only."
        )
    if regions * (days[-1] - days[0]) > limits.MAX_REGION_DAYS:
        raise InputError(
            f"its regions times its days exceed {limits.MAX_REGION_DAYS:,}, the limit. Use --only, --start or --end."
        )
    return days


def _step(days: Array) -> int:
    """The usual number of days between the file's dates, if its counts are totals over several."""
    gaps = np.diff(days)
    if not len(gaps) or (gaps.min() == 1 and np.median(gaps) < 5):
        return 1
    if len(gaps) > 2 and gaps.min() > 1 and (gaps % gaps.min() == 0).all():
        return int(gaps.min())
    usual = np.sort(gaps)[(len(gaps) - 1) // 2]
    return int(usual) if usual >= 5 and (np.abs(gaps / usual - 1) <= 0.2).mean() >= 0.6 else 1


def _rises(counts: Array) -> bool | None:
    """Whether a series looks like a running total. None if it is too short or too flat to tell."""
    changes = np.diff(counts[~np.isnan(counts)])
    up, down = changes[changes > 0], -changes[changes < 0]
    if len(changes) < 4 or len(up) + len(down) < 3:
        return None
    return len(down) <= 0.1 * len(up) and up.sum() > down.sum()


def _is_cumulative(
    series: dict[str, Array], found: Records, options: ReadOptions, notes: list[str]
) -> tuple[bool, list[str]]:
    """Whether the counts are running totals, and the few series that look so in a file of new counts."""
    known = found.cumulative if options.cumulative is None else options.cumulative
    if known is not None:
        if known:
            notes.append("Counts are running totals. The first value of each series counts as new.")
        return known, []
    looks = {name: verdict for name, counts in series.items() if (verdict := _rises(counts)) is not None}
    rising = [name for name, value in looks.items() if value]
    if 2 * len(rising) > len(looks) or headings.RUNNING_TOTAL.search(found.heading):
        raise InputError(
            "its counts look cumulative, by their heading or because they almost never fall. "
            "Pass --cumulative if they are running "
            "totals, or --no-cumulative if they are new cases."
        )
    odd = [
        name
        for name in rising
        if headings.RUNNING_TOTAL.search(words(name)) or np.count_nonzero(np.diff(series[name]) > 0) >= 20
    ]
    if odd:
        notes.append(
            "These series look cumulative, unlike the others, "
            f"and are not fitted unless you pass --no-cumulative: {listed(odd)}."
        )
    return False, odd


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
        lengths = np.ones_like(gaps) if missing == "zero" else _daily_or_weekly(gaps, values[:, 0])

    # Each stretch that no report covers becomes rows of one step.
    after = np.concatenate([[earliest - step], day])
    upto = np.concatenate([day - lengths, [latest]])
    holes = [np.arange(end, start, -step) for start, end in zip(after[upto > after], upto[upto > after], strict=True)]
    sizes = [np.minimum(step, hole - start) for hole, start in zip(holes, after[upto > after], strict=True)]
    blanks = np.full((sum(map(len, holes)), values.shape[1]), 0.0 if missing == "zero" else np.nan)
    ends = np.concatenate([day, *holes])
    order = np.argsort(ends)
    return ends[order], np.concatenate([lengths, *sizes])[order], np.vstack([values, blanks])[order]


def _daily_or_weekly(gaps: Array, counts: Array) -> Array:
    """1, or 7 in a run of reports that are a week apart: a long run, or one that opens with about a week's cases."""
    lengths, runs = np.ones_like(gaps), np.cumsum(gaps != 7)
    weekly = (gaps == 7) & (np.bincount(runs, gaps == 7, 1)[runs] >= WEEKLY_RUN)
    for at in np.flatnonzero((gaps[1:] == 7) & (gaps[:-1] == 1)) + 1:
        if at >= 7 and counts[at] >= max(counts[at - 7 : at].sum() / 2, 35):
            weekly |= (gaps == 7) & (runs == runs[at])
    lengths[weekly] = 7
    if len(gaps) > 1 and weekly[1]:
        lengths[0] = 7
    return lengths


def _given_periods(day: Array, lengths: Array, values: Array, rows: Array) -> tuple[Array, Array, Array]:
    wrong = ~((lengths >= 1) & (lengths == np.rint(lengths)) & (lengths <= np.diff(day, prepend=day[0] - 366)))
    if wrong.any():
        raise InputError(
            f"row {rows[wrong][0]}: 'days' must be a whole number, from 1 to the days since the row before."
        )
    return day, lengths.astype(np.int64), values
