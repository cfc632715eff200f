"""A delay as the user gives it: (mean, sd), a file with the columns lag,weight, or {lag: weight}."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from rtflow.core import generation
from rtflow.core.errors import InputError
from rtflow.core.types import Array
from rtflow.data.reader.reading import about, read_table

Delay = str | os.PathLike[str] | Sequence[float] | dict[int, float]


def delay_weights(value: Delay, option: str) -> Array:
    """Weights from lag 0. A mean and sd are those of a gamma."""
    if found := pair(value, option):
        mean, sd = found
        return generation.gamma_delay(mean, sd, lags=min(math.ceil(mean + 6 * sd), generation.MAX_LAG))
    return by_lag(value, option)


def pair(value: Any, option: str, least: float = 1e-9) -> tuple[float, float] | None:
    """Two numbers, or None if the value names a file or lists weights."""
    if isinstance(value, dict | os.PathLike) or (isinstance(value, str) and os.path.exists(value)):  # noqa: PTH110 (never raises)
        return None
    try:
        first, second = map(float, value.split(",") if isinstance(value, str) else value)
    except (TypeError, ValueError):
        raise InputError(
            f"{option} {value!r} is neither two numbers in days, such as 4.7,2.9, nor a file of weights that exists."
        ) from None
    if not (least <= first < math.inf and least <= second < math.inf):
        raise InputError(f"{option} {value!r}: both numbers must be positive.")
    return first, second


def by_lag(value: Any, option: str) -> Array:
    """Weights from lag 0."""
    with about(option if isinstance(value, dict) else value):
        if isinstance(value, dict):
            lags, weights = np.array(list(value), dtype=float), np.array(list(value.values()), dtype=float)
        else:
            table = read_table(value)
            lags, weights = (table.numbers([table.find(name, option)]).values[:, 0] for name in ("lag", "weight"))
        if (lags < 0).any():
            raise InputError(
                "it has negative lags. Those make a serial interval, since symptoms can come in either order. "
                "Give a generation time, from infection to infection, whose lags are all positive."
                if option == "--generation-time"
                else "it has negative lags, but a delay cannot be below 0."
            )
        if not len(lags) or not np.isin(lags, np.arange(generation.MAX_LAG + 1)).all() or len(set(lags)) < len(lags):
            raise InputError(f"each lag must be a whole number of days up to {generation.MAX_LAG}, and appear once.")
        return generation.normalised(np.bincount(lags.astype(int), weights))
