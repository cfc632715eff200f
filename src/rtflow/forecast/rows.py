"""Quantiles as rows of the `forecast` table."""

import numpy as np
import pandas as pd

from rtflow.core.scores import quantile_table
from rtflow.core.types import Array
from rtflow.core.units import COUNT, Unit


def forecast_rows(
    model: str, names: Array, origins: Array, target: str, step: int, values: Array, unit: Unit = COUNT
) -> pd.DataFrame:
    """`values` are (region, horizon, hub level), with horizons `step` days after each region's origin."""
    region, ahead = np.indices(values.shape[:2]).reshape(2, -1)
    starts = np.asarray(origins, dtype="datetime64[us]")[region]
    ends = starts + (ahead + 1) * np.timedelta64(step, "D")
    return quantile_table(model, target, starts, names[region], ahead + 1, ends, values[region, ahead], unit)
