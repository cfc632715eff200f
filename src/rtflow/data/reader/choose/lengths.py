"""Rows that each give their period's first and last day, in a file that mixes weeks, months or years."""

from contextlib import suppress

import numpy as np
import pandas as pd

from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.choose.dating import days_in
from rtflow.data.reader.choose.plan import Choice, Plan
from rtflow.data.reader.describe import headings
from rtflow.data.reader.describe.column import saying
from rtflow.data.reader.options import listed
from rtflow.data.reader.questions import Question

UNLIKE = 1.5  # A period so many times the usual length is of another kind.
KINDS = [28, 32, 360]  # days, from which a period is a month, several months or a year


def take_own_lengths(plan: Plan) -> None:
    if plan.layout == "across":
        return
    with suppress(InputError):  # If the other column has no sound dates, the spacing gives the lengths.
        _from_two_columns(plan)
    kinds = np.digitize(plan.when.get("days", []), KINDS)
    if len(np.unique(kinds)) < 2:
        return
    text = f"its rows cover from {plan.when['days'].min()} to {plan.when['days'].max()} days"
    for column in plan.free:
        labels = pd.unique(plan.table[column])
        if len(labels) <= len(KINDS) + 2 and plan.table.codes(column, within=kinds).max() + 1 == len(labels):
            condition = f"{column.name}={plan.table[column][plan.when['days'].argmin()]}"
            mend = (
                f"{column.name!r} ({listed(list(labels))}) tells them apart. Keep one kind with --where {condition!r}."
            )
            raise Question(f"{text}, and {mend}", {"where": [condition]})
    plan.notes.append(f"{text.capitalize()}, and each count keeps its own.")
    ends = (plan.table.codes(*plan.columns("region")) << 24) + plan.when["date"].astype(np.int64)
    are_totals = np.zeros(len(ends), dtype=bool)
    for kind in np.unique(kinds)[1:]:
        shorter = np.sort(ends[kinds < kind])
        within = np.searchsorted(shorter, ends, "right") - np.searchsorted(shorter, ends - plan.when["days"], "right")
        are_totals |= (kinds == kind) & (within > 0)
    if are_totals.any():
        plan.notes.append(f"Left out, as shorter periods lie within them: {are_totals.sum():,} rows.")
        plan.keep(~are_totals)
        plan.regions = plan.regions if plan.layout == "wide" else plan.regions[~are_totals]


def _from_two_columns(plan: Plan) -> None:
    """A length is believed if it is whole months, or fits after the region's last period. Others are typing errors."""
    sides = (saying(plan.table.columns, side) for side in (headings.PERIOD_START, headings.PERIOD_END))
    pair = [column for side in sides for column in [each for each in side if each.is_dated][:1]]
    if len(set(pair)) < 2 or plan.column("date") not in pair:
        return
    first, last = (days_in(plan, column).days for column in pair)
    lengths = np.where(first <= last, (last - first).astype(np.int64) + 1, 0)
    ends = pd.Series(last).groupby(plan.table.codes(*plan.columns("region")))
    before = ends.transform(lambda own: own.map(own.drop_duplicates().sort_values().pipe(_previous)))
    believed = (lengths > 0) & (_starts_month(first) & _starts_month(last + 1) | (first > before.to_numpy()))
    if believed.any() and lengths[believed].max() >= UNLIKE * max(lengths[believed].min(), 7):
        lengths = np.where(believed | (lengths > 0) & before.isna(), lengths, int(np.median(lengths[believed])))
        plan.when |= {"date": np.where(np.isnat(last), plan.when["date"], last), "days": lengths}
        plan.roles["date"], plan.unit, plan.starts = Choice(pair, "as periods of unlike lengths lie between"), "", False


def _previous(dates: pd.Series) -> pd.Series:
    return dates.shift().set_axis(dates)


def _starts_month(days: Array) -> Array:
    return days == days.astype("datetime64[M]")
