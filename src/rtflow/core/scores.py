"""Scoring forecasts against what happened."""

import numpy as np
import pandas as pd

from rtflow.core.types import Array
from rtflow.core.units import Unit

HUB_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
FORECAST_COLUMNS = [
    "model_id",
    "reference_date",
    "location",
    "target",
    "horizon",
    "target_end_date",
    "output_type",
    "output_type_id",
    "value",
    "unit",
]
INTERVALS = {"cover50": ("q25", "q75"), "cover90": ("q05", "q95"), "cover95": ("q025", "q975")}


def quantile_table(
    model: str, target: str, origins: Array, names: Array, horizons: Array, ends: Array, values: Array, unit: Unit
) -> pd.DataFrame:
    """In the `forecast` format. `values` are (forecast, hub level), and the other arrays label each forecast."""
    each = np.arange(len(values)).repeat(len(HUB_LEVELS))
    origins, ends = (dates.astype("datetime64[us]")[each] for dates in (origins, ends))
    locations, levels = pd.array(names.tolist(), "str")[each], np.tile(HUB_LEVELS, len(values))
    columns = [
        model,
        origins,
        locations,
        target,
        horizons[each],
        ends,
        "quantile",
        levels,
        unit.rounded(values.ravel()),
        unit.name,
    ]
    return pd.DataFrame(dict(zip(FORECAST_COLUMNS, columns, strict=True)))


def covered(summary: pd.DataFrame, observed: Array | pd.Series) -> pd.DataFrame:
    """Whether each observation lies in each of the summary's central intervals. NaN where it is unknown."""
    truth = pd.Series(observed, index=summary.index, dtype=float)
    inside = {name: truth.between(summary[low], summary[high]) for name, (low, high) in INTERVALS.items()}
    return pd.DataFrame(inside, dtype=float).where(truth.notna(), axis=0)


def weighted_interval_score(forecast: Array, observed: Array) -> Array:
    """Twice the mean pinball loss, with `HUB_LEVELS` on the forecast's last axis. Lower is better."""
    error = observed[..., None] - forecast
    return 2 * np.maximum(HUB_LEVELS * error, (HUB_LEVELS - 1) * error).mean(axis=-1)


def bias(forecast: Array, observed: Array) -> Array:
    """As scoringutils defines it for quantiles: from -1 if all are too low, through 0 at the median, to 1."""
    truth, median = observed[..., None], forecast[..., len(HUB_LEVELS) // 2]
    highest_below = np.where(forecast <= truth, HUB_LEVELS, 0).max(axis=-1)
    lowest_above = np.where(forecast >= truth, HUB_LEVELS, 1).min(axis=-1)
    return np.where(observed == median, 0, 1 - 2 * np.where(observed < median, highest_below, lowest_above))
