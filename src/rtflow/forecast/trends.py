"""A backtest's `trend` table, and how often each of its five steps came true."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.summary import WITHHELD
from rtflow.core.trend import CATEGORIES, UNKNOWN
from rtflow.core.types import Array
from rtflow.forecast.scores import totals

VALUES = ["mean", "q025", "q975", "p_above_1"]
COLUMNS = ["model", "region", "reference_date", *VALUES, "trend_category"]


def empty() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS)


def row(rt: Mapping[str, Any], reference: Array) -> pd.DataFrame:
    """From the last day of one fit's `rt` columns. An R that must not be shown is left empty."""
    withheld = bool(WITHHELD.keys() & rt["flag"][-1].split(";"))
    values = [np.nan if withheld else rt[name][-1] for name in VALUES]
    category = UNKNOWN if withheld else rt["trend_category"][-1]
    return pd.DataFrame([[rt["model"], rt["region"], reference[()], *values, category]], columns=COLUMNS)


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
