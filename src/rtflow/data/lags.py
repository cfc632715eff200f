"""A delay as the user gives it: (mean, sd), a file of lag,weight, {lag: weight}, or a result of `rtflow delay`."""

import math
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
import pandas as pd

from rtflow.core import generation, tables
from rtflow.core.errors import InputError
from rtflow.core.summary import Z_95
from rtflow.core.types import Array
from rtflow.data.reader.reading import about, read_table


@runtime_checkable
class Estimated(Protocol):
    """What `rtflow.delay` returns."""

    @property
    def delay(self) -> pd.DataFrame: ...

    @property
    def weights(self) -> pd.DataFrame: ...


Delay = str | os.PathLike[str] | Sequence[float] | dict[int, float] | Estimated


class Fitted(NamedTuple):
    """The chosen family of a result of `rtflow delay`. `doubts` are the sds of its mean and of its sd."""

    family: str
    mean_and_sd: tuple[float, float]
    doubts: tuple[float, float]
    weights: dict[int, float]


def fitted(value: Any, option: str) -> Fitted | None:
    """None unless the value is such a result, or its folder."""
    is_folder = isinstance(value, str | os.PathLike) and os.path.isdir(value)  # noqa: PTH112 (never raises)
    if not (is_folder or isinstance(value, Estimated)):
        return None
    try:
        delay, weights = (
            tables.read_table(Path(value, f"{name}.csv")) if is_folder else getattr(value, name)
            for name in ("delay", "weights")
        )
        rows = delay.drop_duplicates("quantity").set_index("quantity").loc[["mean", "sd"]]
        middles, doubts = rows["value"].astype(float), (rows["q975"] - rows["q025"]) / (2 * Z_95)
        by_lag = dict(zip(weights["lag"], weights["weight"].astype(float), strict=True))
        return Fitted(rows["family"].iloc[0], tuple(middles), tuple(doubts), by_lag)
    except (OSError, KeyError, ValueError, TypeError):
        raise InputError(f"{option}: {value if is_folder else 'it'} is not a result of `rtflow delay`.") from None


def delay_weights(value: Delay, option: str) -> Array:
    """Weights from lag 0. A mean and sd are those of a gamma."""
    if result := fitted(value, option):
        return by_lag(result.weights, option)
    if found := pair(value, option):
        mean, sd = found
        return generation.gamma_delay(mean, sd, lags=min(math.ceil(mean + 6 * sd), generation.MAX_LAG))
    return by_lag(value, option)


def pair(value: Any, option: str, least: float = 1e-9) -> tuple[float, float] | None:
    """Two numbers, or None if the value names a file or lists weights."""
    if result := fitted(value, option):
        return result.mean_and_sd
    if isinstance(value, dict | os.PathLike) or (isinstance(value, str) and os.path.exists(value)):  # noqa: PTH110 (never raises)
        return None
    first, second = numbers(value, option, "two numbers in days, such as 4.7,2.9, or a file of weights that exists")
    if not (least <= first < math.inf and least <= second < math.inf):
        raise InputError(f"{option} {value!r}: both numbers must be positive.")
    return first, second


def numbers(value: Any, option: str, wanted: str, counts: Collection[int] = (2,)) -> list[float]:
    """From "4.7,2.9", or from Python's own numbers."""
    with suppress(TypeError, ValueError):
        found = list(map(float, value.split(",") if isinstance(value, str) else np.atleast_1d(value)))
        if len(found) in counts:
            return found
    raise InputError(f"{option} {value!r} must be {wanted}.")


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
