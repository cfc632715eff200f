"""What every estimator takes and returns."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from rtflow.core import generation, renewal
from rtflow.core.errors import InputError
from rtflow.core.posteriors import GammaPosterior, LogNormalPosterior
from rtflow.core.series import SHORTEST_TOTAL, Series
from rtflow.core.types import Array
from rtflow.models.recent import Recent

ENOUGH_CASES = 12  # EpiEstim asks for as many, to bring the posterior's coefficient of variation under 0.3.
MONTHLY = 28  # days. Reports so far apart show nothing of what happens within a generation or two.
RECENT_DAYS = 140  # Enough to learn a series' noise and weekday effects. Older counts hardly move a forecast.
RECENT_GENERATIONS = 4  # The same, for a slow disease or a long window.


class Signal(NamedTuple):
    """A further signal, whose day 0 reflects the main series' day `start`."""

    series: Series
    start: int
    is_sampled: bool


@dataclass(frozen=True)
class Task:
    """One series under one generation interval.

    `days` runs to the reference date, which may be past the last report. `as_reported` has each day's count
    before backlogs were shared out, with NaN where it is unknown.
    """

    series: Series
    days: int
    weights: Array
    horizon: int
    draws: int
    as_reported: Array | None = None
    window: int | None = None
    dispersion: float | None = None
    delay: Array | None = None
    learn_lambda: bool = False
    shared: Any = None  # what the estimator's `pool` learnt from all the regions, by day
    is_sampled: bool = False
    others: tuple[Signal, ...] = ()

    def recent_part(self) -> tuple[int, "Task"]:
        """The day from which the past is needed for a forecast, and the task that starts there."""
        reach = generation.lag_covering(self.weights, 0.99) + (self.window or 0)
        start, series = self.series.since(self.series.days - max(RECENT_DAYS, RECENT_GENERATIONS * reach))
        as_reported, shared = (None if daily is None else daily[start:] for daily in (self.as_reported, self.shared))
        others = tuple(each._replace(start=each.start - start) for each in self.others)
        return start, replace(
            self, series=series, days=self.days - start, as_reported=as_reported, shared=shared, others=others
        )


@dataclass(frozen=True)
class Result:
    """R from day `first` on, as (draw, day) or in closed form, and the forecast after the reference date.

    `daily` and `weekly` are draws, as (draw, day) and (draw, week). `flags` are masks over R's days.
    `outliers` maps a day to the count that was expected on it.
    """

    first: int
    r: Array | GammaPosterior | LogNormalPosterior
    window: int
    daily: Array | None = None
    weekly: Array | None = None
    flags: dict[str, Array] = field(default_factory=dict)
    outliers: dict[int, float] = field(default_factory=dict)
    enough_cases: float = ENOUGH_CASES  # in a window, for the data to outweigh the prior
    state: Recent | None = None  # for the pooled forecast, the pooled R and what-if
    fitted: Array | None = None  # the expected count on each of R's days, for a model that has its own

    def later(self, days: int) -> "Result":
        """The result of a series' recent part, on the days of the whole, which starts so many earlier."""
        outliers = {day + days: expected for day, expected in self.outliers.items()}
        return replace(self, first=self.first + days, outliers=outliers)


def require_days(series: Series, needed: int) -> None:
    if series.days < needed:
        raise InputError(f"the series is too short: it needs {needed} days, and has {series.days}.")


def require_rhythm(series: Series) -> None:
    if (usual := np.median(series.length)) >= MONTHLY:
        raise InputError(f"its counts are monthly or rarer ({usual:.0f} days), and this model needs weeks or days.")


def without_doubt(series: Series) -> Series:
    """For a model that cannot weigh its reports: the series with the doubtful ones missing."""
    if series.doubt.all():
        raise InputError("every report is near a holiday, and this model cannot weigh them. Use --model combined.")
    return series.without(series.doubt > 0)


def daily_counts(series: Series, needed: int) -> tuple[Array, Array]:
    """For a model of single days: the local counts (NaN if missing), and all cases with the gaps filled."""
    require_rhythm(series)
    if np.median(series.length) >= SHORTEST_TOTAL or (series.length[-3:] >= SHORTEST_TOTAL).all():
        raise InputError(
            f"its counts are totals over {series.length[-3:].max()} days, and this model needs daily counts. "
            "Use --model combined or cori."
        )
    require_days(series, needed)
    return series.spread(), series.filled() + series.arrivals()


def filled_days(series: Series, first: int, window: int = 1) -> dict[str, Array]:
    """Flags for the estimates whose window holds a day that has no count of its own."""
    marks = {"filled": series.report_of_day < 0, "spread": series.by_day(series.length) > 1}
    return {name: np.convolve(mask, np.ones(window))[first : series.days] > 0 for name, mask in marks.items()}


def poisson_forecast(task: Task, cases: Array, r: Array, rng: np.random.Generator) -> dict[str, Any]:
    """Run the renewal equation on at each draw of R, with no further imports."""
    if not task.horizon:
        return {}
    history = np.broadcast_to(cases, (len(r), len(cases)))
    ahead = task.days - len(cases) + task.horizon
    return forecast_fields(
        task, renewal.project(history, task.weights, ahead, lambda _, phi: renewal.poisson(r * phi, rng))
    )


def forecast_fields(task: Task, paths: Array) -> dict[str, Any]:
    """A result's `daily` and `weekly`, from paths that end with the forecast."""
    daily, weeks = paths[:, -task.horizon :], task.horizon // 7
    return {"daily": daily, "weekly": daily[:, : 7 * weeks].reshape(len(daily), weeks, 7).sum(axis=2)}
