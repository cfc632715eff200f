"""Results in words, for the terminal and the report."""

import math
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.units import COUNT, UNITS, Unit

MOST_NAMED = 10


def r_interval(row: Any, level: bool = True) -> str:
    return f"{row.mean:.2f} ({'95% interval ' if level else ''}{row.q025:.2f} to {row.q975:.2f})"


def trend(row: Any) -> str:
    """With the doubling or halving time, where that is known and agrees."""
    days = {"growing": row.doubling_time, "declining": -row.doubling_time}.get(row.trend_category, math.nan)
    if not days > 0:
        return str(row.trend_category)
    change = "doubling" if row.doubling_time > 0 else "halving"
    return f"{row.trend_category}, {change} every {days:.{int(days < 10)}f} days"


def chance(share: float) -> str:
    """A model is never certain."""
    return "over 99%" if share > 0.99 else "under 1%" if share < 0.01 else f"{share:.0%}"


def named(name: str, unit: Unit) -> str:
    """Such as "admissions", or "influenza visits (%)"."""
    mark = unit.sign or unit.name
    return (f"{name} ({mark})" if name and not unit.is_count and mark not in name else name) or unit.noun


def counted(name: str, days: int, unit: Unit = COUNT) -> str:
    """Such as "Weekly admissions"."""
    return f"{'Samples of' if unit.is_sample else 'Weekly' if days == 7 else 'Daily'} {named(name, unit)}"


def day(date: Any) -> str:
    date = date.astype("datetime64[D]").item() if isinstance(date, np.datetime64) else date
    return f"{date.day} {date:%b %Y}"


def period(end: Any, days: int) -> str:
    return day(end) if days == 1 else f"{'Week' if days == 7 else f'{days} days'} to {day(end)}"


def weeks(count: int) -> str:
    return f"{count} week{'s' * int(count != 1)}"


def some(names: list[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _unit(row: Any) -> Unit:
    return UNITS[getattr(row, "unit", "count")]


def next_week(row: Any, level: bool = True, name: str = "") -> str:
    middle, low, high = (_unit(row).text(each, 3) for each in (row.next_week, row.next_week_q05, row.next_week_q95))
    is_plural = middle != "1"  # as a column's name mostly is
    name = f" {name}" if name and _unit(row).is_count and is_plural else ""
    return f"{middle}{name} (90% interval {low} to {high})" if level else f"{middle} ({low} to {high})"


def reported(row: Any) -> str:
    """For a row of a nowcast's summary."""
    return _unit(row).text(row.reported)


def expected(row: Any, level: bool = False) -> str:
    """Likewise."""
    middle, low, high = map(_unit(row).text, (row.expected, row.q05, row.q95))
    return f"{middle} ({'90% interval ' if level else ''}{low} to {high})"


def weekly_scores(scores: pd.DataFrame) -> pd.DataFrame:
    """A nowcast's own scores, at horizons a week apart."""
    own = scores[scores["model"] == "nowcast"].sort_values("horizon", ascending=False)
    return own.iloc[:: 7 if len(own) > 5 else 1].drop(columns=["model", "target"])
