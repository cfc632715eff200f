"""Stopping where dates are unlikely to mean what they seem to."""

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader import limits
from rtflow.data.reader.build.records import Records
from rtflow.data.reader.options import ReadOptions
from rtflow.data.reader.questions import Question


def distinct_days(rows: pd.DataFrame, found: Records, options: ReadOptions) -> Array:
    """The distinct days, once they are known to be within the limits."""
    days, regions = np.unique(rows["day"]), rows["region"].nunique()
    gaps = np.diff(days)
    _refuse_swapped(days)
    late = not options.end and limits.is_stray(gaps, limits.LATEST_CASE if found.line_list else limits.LATEST_COUNT)
    if late or (len(gaps) and gaps.max() > 365.25 * limits.MAX_GAP_YEARS):
        at = int(gaps.argmax())
        before, after = days[at : at + 2].astype("datetime64[D]")
        stray, near = (after, before) if at + 1 >= len(days) / 2 else (before, after)
        gap = f"{gaps.max() / 365.25:.0f} years" if gaps.max() > 730 else f"{gaps.max()} days"
        raise Question(
            f"row {rows.loc[rows['day'] == stray.astype(int), 'row'].iloc[0]}: {stray} is {gap} from the "
            f"nearest date, {near}. Correct it, or choose the dates with --start or --end.",
            {"start": str(after)} if at + 2 < len(days) else {"end": str(before)},  # One last date is a typing error.
        )
    if days[-1] - days[0] > 365.25 * limits.MAX_YEARS:
        text = f"its dates span more than {limits.MAX_YEARS} years, the limit. Narrow them with --start or --end."
        raise Question(text, {"start": str(np.datetime64(int(days[-1] - 365 * (limits.MAX_YEARS - 2)), "D"))})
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


def quiet_days(last_case: int, end: int, regions: int) -> int:
    """The days from a list's last case to --end, once they are known to be within the limits."""
    if end - last_case > min(365.25 * limits.MAX_GAP_YEARS, limits.MAX_REGION_DAYS / regions):
        raise InputError(
            f"--end is {end - last_case:,} days after its last case, past the limit. Give the list's own date."
        )
    return max(end - last_case, 0)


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
