"""Stopping where dates or counts are unlikely to mean what they seem to."""

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import headings, limits
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.records import Records
from rtflow.data.reader.table import listed, words


def distinct_days(rows: pd.DataFrame, found: Records, options: ReadOptions) -> Array:
    """The distinct days, once they are known to be within the limits."""
    days, regions = np.unique(rows["day"]), rows["region"].nunique()
    gaps = np.diff(days)
    _refuse_swapped(days)
    # A stray last date would pass for today. An outbreak's last case can come months after the rest.
    late = not options.end and len(gaps) >= 10 and gaps[-1] > max(180 if found.line_list else 60, 10 * gaps[:-1].max())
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


def _refuse_swapped(days: Array) -> None:
    """A spreadsheet set to the other order swaps day and month wherever it can, which scatters a run of dates."""
    dates = days.astype("datetime64[D]")
    years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
    month, day = (months - years).astype(int), (dates - months).astype(int)
    swapped = np.where(day < 12, (years + day.astype("timedelta64[M]")).astype("datetime64[D]") + month, dates)
    span = np.ptp(swapped.astype(np.int64)) + 1
    if (day >= 12).sum() >= 5 and len(days) >= 0.9 * span and np.ptp(days) > span + 20:
        at = np.abs(swapped - dates).argmax()
        raise InputError(
            f"{dates[at]} may mean {swapped[at]}: a spreadsheet seems to have swapped day and month in some dates. "
            "Export them again, as text."
        )


def _rises(counts: Array) -> bool | None:
    """Whether a series looks like a running total. None if it is too short or too flat to tell."""
    changes = np.diff(counts[~np.isnan(counts)])
    up, down = changes[changes > 0], -changes[changes < 0]
    if len(changes) < 4 or len(up) + len(down) < 3:
        return None
    return len(down) <= 0.1 * len(up) and up.sum() > down.sum()


def _often_falls(counts: Array) -> bool:
    return bool(np.count_nonzero(np.diff(counts) < 0) > max(len(counts) / 4, 2))


def is_cumulative(
    series: dict[str, Array], found: Records, options: ReadOptions, notes: list[str]
) -> tuple[bool, list[str]]:
    """Whether the counts are running totals, and the few series that look so in a file of new counts."""
    known = found.cumulative if options.cumulative is None else options.cumulative
    if known is not None:
        if known and options.cumulative is None and 2 * sum(map(_often_falls, series.values())) > len(series):
            raise InputError(
                "it is laid out like JHU's running totals, but its counts often fall. "
                "Pass --no-cumulative if they are new cases, or --cumulative if they are running totals."
            )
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
