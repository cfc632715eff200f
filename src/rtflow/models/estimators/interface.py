"""What every estimator takes and returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rtflow.core import renewal
from rtflow.core.errors import InputError
from rtflow.core.series import Series
from rtflow.core.types import Array
from rtflow.models.cori import GammaPosterior

ENOUGH_CASES = 12  # EpiEstim asks for as many, to bring the posterior's coefficient of variation under 0.3.


@dataclass(frozen=True)
class Task:
    """One series under one generation interval.

    `days` runs to the reference date, which may be past the last report.
    """

    series: Series
    days: int
    weights: Array
    horizon: int
    draws: int
    window: int | None = None
    dispersion: float | None = None
    delay: Array | None = None
    learn_lambda: bool = False
    shared: Any = None  # what the estimator's `pool` learnt from all the regions

    @property
    def ahead(self) -> int:
        """The days from the last report to the end of the forecast."""
        return self.days - self.series.days + self.horizon


@dataclass(frozen=True)
class Result:
    """R from day `first` on, as (draw, day) or in closed form, and the forecast after the reference date.

    `daily` and `weekly` are draws, as (draw, day) and (draw, week). `flags` are masks over R's days.
    `outliers` maps a day to the count that was expected on it.
    """

    first: int
    r: Array | GammaPosterior
    window: int
    daily: Array | None = None
    weekly: Array | None = None
    flags: dict[str, Array] = field(default_factory=dict)
    outliers: dict[int, float] = field(default_factory=dict)
    enough_cases: float = ENOUGH_CASES  # in a window, for the data to outweigh the prior


def require_days(series: Series, needed: int) -> None:
    if series.days < needed:
        raise InputError(f"the series is too short: it needs {needed} days, and has {series.days}.")


def daily_counts(series: Series, needed: int) -> tuple[Array, Array]:
    """For a model of single days: the local counts (NaN if missing), and all cases with the gaps filled."""
    if np.median(series.length) > 1.5 or (series.length[-3:] >= 5).all():
        raise InputError(
            f"its counts are totals over {series.length[-3:].max()} days, and this model needs daily counts. "
            "Use --model combined."
        )
    require_days(series, needed)
    return series.spread(), series.filled() + series.arrivals()


def filled_days(series: Series, first: int, window: int = 1) -> dict[str, Array]:
    """Flags for the estimates whose window holds a day that has no count of its own."""
    counts = series.spread()
    marks = {"filled": np.isnan(counts), "spread": series.spread(series.length**2.0) > 1, "lumped": _lumped(counts)}
    return {name: np.convolve(mask, np.ones(window))[first : series.days] > 0 for name, mask in marks.items()}


def _lumped(counts: Array) -> Array:
    """The days of weekly or rarer totals that are padded with zeros: three in a row, or two whole weeks apart."""
    ends = np.flatnonzero(counts != 0)
    gaps = np.diff(ends, prepend=-1)
    lone = (gaps >= 5) & (counts[ends] >= 20)
    pair = lone & np.append(False, lone)[:-1]
    sure = pair & ((gaps % 7 == 0) | np.append(False, pair)[:-1] | np.append(pair, False)[1:])
    lone = sure | np.append(sure, False)[1:]
    return np.append(lone, lone[-1:].any())[np.searchsorted(ends, np.arange(len(counts)))]


def poisson_forecast(task: Task, cases: Array, r: Array, rng: np.random.Generator) -> dict[str, Any]:
    """Run the renewal equation on at each draw of R, with no further imports."""
    if not task.horizon:
        return {}
    history = np.broadcast_to(cases, (len(r), len(cases)))
    return forecast_fields(
        task, renewal.project(history, task.weights, task.ahead, lambda _, phi: renewal.poisson(r * phi, rng))
    )


def forecast_fields(task: Task, paths: Array) -> dict[str, Any]:
    """A result's `daily` and `weekly`, from paths that end with the forecast."""
    daily, weeks = paths[:, -task.horizon :], task.horizon // 7
    return {"daily": daily, "weekly": daily[:, : 7 * weeks].reshape(len(daily), weeks, 7).sum(axis=2)}
