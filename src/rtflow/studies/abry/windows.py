"""The days that each estimator sees."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.types import Array

LEAD = 2  # Days before the window that give R_-1 and R_0.


def windows(counts: pd.DataFrame, lead: int = 0) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each region's fitted days, with `lead` days before them."""
    for region, series in counts.groupby("region", sort=False):
        inside = np.flatnonzero(series["in_window"])
        yield str(region), series.iloc[inside[0] - lead : inside[-1] + 1].reset_index(drop=True)


def arrays(window: pd.DataFrame) -> tuple[Array, Array]:
    """Z and Φ."""
    return window["count"].to_numpy(float), window["infectiousness"].to_numpy(float)


def interval_area(low: Array, high: Array) -> Array:
    """Table II's measure: the area of a band, by the trapezoid rule with one-day steps."""
    return np.trapezoid(high - low, axis=-1)
