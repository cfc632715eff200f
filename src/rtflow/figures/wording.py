"""A row of the `summary` table in words, for the terminal and the report."""

import math
from typing import Any


def r_interval(row: Any, level: bool = True) -> str:
    return f"{row.mean:.2f} ({'95% interval ' if level else ''}{row.q025:.2f} to {row.q975:.2f})"


def trend(row: Any) -> str:
    if math.isnan(row.doubling_time):
        return str(row.trend)
    days = abs(row.doubling_time)
    return f"{row.trend}, {'doubling' if row.doubling_time > 0 else 'halving'} every {days:.{int(days < 10)}f} days"


def next_week(row: Any, level: bool = True) -> str:
    def rounded(count: float) -> str:
        return f"{float(f'{count:.3g}'):,.0f}"

    middle, low, high = map(rounded, (row.next_week, row.next_week_q05, row.next_week_q95))
    return f"{middle} cases (90% interval {low} to {high})" if level else f"{middle} ({low} to {high})"
