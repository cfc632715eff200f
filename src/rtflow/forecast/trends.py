"""A backtest's `trend` table, and how often each of its five steps came true."""

import numpy as np
import pandas as pd

from rtflow.core.summary import is_shown
from rtflow.core.trend import CATEGORIES, UNKNOWN
from rtflow.forecast.scores import totals

VALUES = ["mean", "q025", "q975", "p_above_1"]
COLUMNS = ["model", "region", "reference_date", *VALUES, "trend_category"]


def empty() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS)


def table(rt: pd.DataFrame) -> pd.DataFrame:
    """From the `rt` rows of each origin's last day. An R that must not be shown is left empty."""
    if rt.empty:
        return empty()
    shown = is_shown(rt)
    values = {name: rt[name].where(shown) for name in VALUES}
    return rt.assign(**values, trend_category=rt["trend_category"].where(shown, UNKNOWN))[COLUMNS]


def outcomes(trend: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """By model and step: the `times` it was given, its mean `chance`, and how often the next week `rose`."""
    change, regions = np.full(len(trend), np.nan), counts.groupby("region").indices
    for name, at in trend.groupby("region").indices.items():
        if name in regions:
            own, ends = counts.iloc[regions[name]], trend["reference_date"].to_numpy()[at]
            change[at] = totals(own, ends + np.timedelta64(7, "D"), 7) - totals(own, ends, 7)
    rows = trend.assign(rose=change > 0)[np.isfinite(change) & (trend["trend_category"] != UNKNOWN)]
    steps = rows.astype({"trend_category": pd.CategoricalDtype(CATEGORIES)})
    groups = steps.groupby(["model", "trend_category"], observed=True)
    return groups.agg(times=("rose", "size"), chance=("p_above_1", "mean"), rose=("rose", "mean")).reset_index()
