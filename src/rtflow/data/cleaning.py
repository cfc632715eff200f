"""The `flag` column, and Abry's filter for spikes."""

from collections.abc import Mapping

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
    names = [name for name, mask in marked.items() if np.any(mask)]
    codes = np.zeros(length, dtype=np.int64)
    for bit, name in enumerate(names):
        codes |= np.asarray(marked[name], dtype=np.int64) << bit
    codes, distinct = pd.factorize(codes)
    texts = [";".join(name for bit, name in enumerate(names) if code >> bit & 1) for code in distinct.tolist()]
    return np.array(texts, dtype=object)[codes]


def has(column: pd.Series | Array, name: str) -> Array:
    """The rows of a `flag` column that have this flag."""
    codes, distinct = pd.factorize(column)
    return np.array([name in each.split(";") for each in distinct], dtype=bool)[codes]


def with_flags(column: pd.Series, dropped: Mapping[str, Array], **added: Array) -> Array:
    """A `flag` column with some flags taken off, and others put on, where their masks are true."""
    names = dict.fromkeys(name for each in column.unique() for name in each.split(";") if name)
    kept = {name: has(column, name) & ~dropped.get(name, np.False_) for name in names}
    return flags(len(column), **kept | added)
