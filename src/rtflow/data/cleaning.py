"""Repairs to counts. Each says which days it changed."""

import numpy as np
import pandas as pd

from rtflow.core.types import Array


def replace_spikes(counts: Array, window: int, deviations: float) -> Array:
    """Replace a count by its centred window's median if it is over `deviations` MADs (unscaled) from it.

    This looks ahead, so it has no place in a forecast.
    """
    padded = np.pad(np.asarray(counts, dtype=float), window // 2, constant_values=np.nan)
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * (window // 2) + 1)
    median = np.nanmedian(windows, axis=1)
    spread = np.nanmedian(np.abs(windows - median[:, None]), axis=1)
    return np.where(np.abs(counts - median) > deviations * spread, median, counts)


def flags(length: int, **marked: Array | pd.Series) -> Array:
    """A `flag` column: on each row, the names of the true masks, joined by semicolons."""
    joined = np.full(length, "", dtype=object)
    for name, mask in marked.items():
        rows = np.flatnonzero(mask)
        joined[rows] = [f"{earlier};{name}" if earlier else name for earlier in joined[rows]]
    return joined
