"""The one summary of draws, and the columns of the `rt` and `posterior` tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rtflow.core.types import Array

LEVELS = {"q025": 0.025, "q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95, "q975": 0.975}
Z_95 = 1.96  # sds from the middle of a normal to the limits of its 95% interval
RT_COLUMNS = ["model", "region", "date", "mean", *LEVELS, "p_above_1", "flag"]
POSTERIOR_COLUMNS = ["parameter", "mean", "sd", "q025", "q25", "q50", "q75", "q975"]
# The flags that keep an estimate out of every summary and plot, each with its reason.
WITHHELD = {
    "too_little_information": "too few cases to estimate R",
    "nothing_detected": "nothing has been detected for six weeks, so there is no R",
    "unconverged": "the fit did not converge",
    "lambda_collapsed": "λ collapsed",
}
# With one of these, a region lacks reports or a fit, and not cases. No forecast stands, and no other region can help.
NO_FOOTING = frozenset({"silent", "no_recent_counts", "ended", "unconverged"})
# The cautions that the pooling of R gives.
BORROWED = "too few cases for an R of its own, so it is mostly borrowed from the other regions"
APART = {
    "above_the_rest": "R stands above the other regions'",
    "below_the_rest": "R stands below the other regions'",
}


def pooled(draws: Array) -> Array:
    """Draws of shape (chain, draw, ...) as (draw, ...)."""
    return draws.reshape(-1, *draws.shape[2:])


def quantiles(draws: Array, levels: Sequence[float] | Array) -> Array:
    """`np.quantile` over the first axis. One sort is several times faster than its partition for each level."""
    ordered = np.sort(np.moveaxis(draws, 0, -1))
    position = np.asarray(levels) * (len(draws) - 1)
    low, high = ordered[..., np.floor(position).astype(int)], ordered[..., np.ceil(position).astype(int)]
    return np.moveaxis(low + (high - low) * (position % 1), -1, 0)


def summarise(draws: Array) -> pd.DataFrame:
    """Mean, sd and quantiles over the first axis: one row for each quantity along the second."""
    draws = np.asarray(draws, dtype=float).reshape(len(draws), -1)
    limits = quantiles(draws, list(LEVELS.values()))
    spread = draws.std(axis=0, ddof=1) if len(draws) > 1 else np.nan
    return pd.DataFrame({"mean": draws.mean(axis=0), "sd": spread, **dict(zip(LEVELS, limits, strict=True))})


def summarise_r(draws: Array) -> pd.DataFrame:
    """`summarise` for draws of R, with the probability that it exceeds 1."""
    return summarise(draws).assign(p_above_1=(draws > 1).mean(axis=0))


def rt_table(summary: pd.DataFrame | Mapping[str, Array], model: str, region: str, dates: object) -> pd.DataFrame:
    """A summary of R by day in the `rt` format. Its other columns follow."""
    return pd.DataFrame(rt_columns(summary, model, region, dates))


def rt_columns(summary: pd.DataFrame | Mapping[str, Array], model: str, region: str, dates: object) -> dict[str, Any]:
    labels = {"model": model, "region": region, "date": np.asarray(dates), "flag": ""}
    return dict.fromkeys(RT_COLUMNS, np.nan) | labels | as_columns(summary)


def as_columns(table: pd.DataFrame | Mapping[str, Array]) -> dict[str, Array]:
    """Plain arrays by name. Adding to these is far quicker than adding to a DataFrame."""
    return {name: np.asarray(values) for name, values in table.items()}


def posterior_table(draws: Mapping[str, Array]) -> pd.DataFrame:
    """Scalar parameters in the `posterior` format."""
    rows = [summarise(np.ravel(values)).assign(parameter=name) for name, values in draws.items()]
    return pd.concat(rows, ignore_index=True)[POSTERIOR_COLUMNS]


def standard_error(repeats: Array) -> Array:
    """Monte Carlo error of the mean of independent repeats along the first axis."""
    return np.std(repeats, axis=0, ddof=1) / np.sqrt(len(repeats))


def share_error(share: float, count: int) -> float:
    """Monte Carlo error of a share of `count` independent runs."""
    return float(np.sqrt(max(share * (1 - share), 0) / count))


def quantile_error(draws: Array, level: float) -> float:
    """Monte Carlo error of a quantile of independent draws of any shape of distribution, from their order."""
    step = share_error(level, len(draws))
    return float(np.ptp(quantiles(draws, np.clip([level - step, level + step], 0, 1))) / 2)


def is_shown(rt: pd.DataFrame) -> pd.Series:
    """Which rows of an `rt` table a summary or a plot may show as an estimate."""
    return ~rt["flag"].isin([flag for flag in rt["flag"].unique() if WITHHELD.keys() & flag.split(";")])
