"""The columns of the `rt` table that follow from R's posterior."""

from collections.abc import Mapping

import numpy as np

from rtflow.core import generation, trend
from rtflow.core.types import Array

TRENDS = np.array(["no clear trend", "growing", "shrinking"], dtype=object)
LIMITS = ("q025", "q50", "q975")
OWN = {"own_mean": "mean", "own_q025": "q025", "own_q975": "q975"}  # R from a region's own data alone


def growth_limits(summary: Mapping[str, Array], imported: Array, weights: Array) -> Array:
    """Of local cases, if the `imported` share of infectiousness goes on. Growth rises with R, so it has R's limits."""
    return generation.growth_from_r(np.array([summary[name] for name in LIMITS]) / (1 - imported), weights)


def of_growth(limits: Array, p_above_1: Array, unknown: Array) -> dict[str, Array]:
    """From the daily growth at `LIMITS`. No trend is given where it is `unknown`."""
    low, middle, high = limits
    direction = ((low > 0) + 2 * (high < 0)) * ~unknown
    return {
        "growth_rate": middle,
        "growth_q025": low,
        "growth_q975": high,
        "doubling_time": np.log(2) / np.where(direction, middle, np.nan),
        "trend": np.where(unknown, trend.UNKNOWN, TRENDS[direction]),
        "trend_category": trend.category(np.where(unknown, np.nan, p_above_1)),
    }
