"""Fitting one model to one task, with the doubt in the generation time and in the nowcast."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rtflow.analysis.options import ModelOptions
from rtflow.core.seeds import generator
from rtflow.core.types import Array
from rtflow.models.estimators import registry
from rtflow.models.estimators.interface import Result, Task
from rtflow.models.recent import Recent

DRAWS, FEWEST_DRAWS = 2000, 200  # in all, and for each generation interval
FAILURES = ("unconverged", "lambda_collapsed")
CARRIED_ON = 0.7  # About so much of the latest growth goes into next week's forecast.
SLIGHT = 0.005  # A nowcast whose error is under this share of the last week's cases is as good as exact.


class Fits(NamedTuple):
    """A result for each generation interval, of which an uncertain generation time has several."""

    results: list[Result]
    intervals: list[Array]
    draws: int
    rng: np.random.Generator
    nowcast_error: float  # the sd that the nowcast gives next week's log, for a result with a `state`

    @property
    def failed(self) -> bool:
        return any(result.flags[name][-1] for result in self.results for name in FAILURES if name in result.flags)

    @property
    def typical(self) -> Result:
        """That of the middle generation interval."""
        return self.results[len(self.results) // 2]

    @property
    def first(self) -> int:
        """The first day on which every result has an R."""
        return max(result.first for result in self.results)

    def r_draws(self) -> list[Array]:
        """Each result's R from that day on, as (draw, day)."""
        return [
            (each.r if isinstance(each.r, np.ndarray) else each.r.draws(self.draws, self.rng))[
                :, self.first - each.first :
            ]
            for each in self.results
        ]


def fits(name: str, model: str, task: Task, shift: Array, options: ModelOptions) -> Fits:
    """`shift` is an error of one sd in the nowcast, on each of the last days up to the reference date."""
    estimate, rng = registry.load(model).estimate, generator(options.seed, model, name)
    intervals = options.intervals(registry.ESTIMATORS[model].intervals)
    draws = max(DRAWS // len(intervals), FEWEST_DRAWS)
    results = [estimate(replace(task, weights=weights, draws=draws), rng) for weights in intervals]
    nowcast_error = 0.0
    if np.abs(shift).sum() > SLIGHT * task.series.filled()[-7:].sum():
        start, recent = task.recent_part()
        plain = estimate(recent, generator(options.seed, model, name)) if start or len(results) > 1 else results[0]
        moved = estimate(_shifted(recent, shift[start:]), generator(options.seed, model, name))
        results = [_widened(result, plain, moved, rng) for result in results]
        if plain.state and moved.state:
            nowcast_error = abs(_next_week(moved.state) - _next_week(plain.state))
    return Fits(results, intervals, draws, rng, nowcast_error)


def _next_week(state: Recent) -> float:
    """Roughly, and in logs."""
    return float(np.log1p(state.cleaned[-7:].sum()) + CARRIED_ON * 7 * state.growth)


def _shifted(task: Task, shift: Array) -> Task:
    series = task.series
    count = (series.count + series.totals(shift)).clip(min=0)
    as_reported = None if task.as_reported is None else (task.as_reported + shift).clip(min=0)
    return replace(task, series=replace(series, count=count), as_reported=as_reported)


def _mean_r(result: Result) -> Array:
    return result.r.mean(axis=0) if isinstance(result.r, np.ndarray) else result.r.mean


def _widened(result: Result, plain: Result, moved: Result, rng: np.random.Generator) -> Result:
    """Add, as an independent error in logs, how far R and the forecast move with one sd of the nowcast."""
    own, plain_r, moved_r = map(_mean_r, (result, plain, moved))
    days = min(len(own), len(plain_r), len(moved_r))
    error = np.zeros(len(own))
    error[-days:] = np.nan_to_num(np.log(moved_r[-days:] / plain_r[-days:]), posinf=0, neginf=0)
    changes = {"r": _scattered(result.r, error, rng) if isinstance(result.r, np.ndarray) else result.r.widened(error)}
    for part in ("daily", "weekly"):
        ours, before, after = (getattr(each, part) for each in (result, plain, moved))
        if not any(each is None for each in (ours, before, after)):
            changes[part] = _scattered(ours, np.log1p(after).mean(axis=0) - np.log1p(before).mean(axis=0), rng)
    return replace(result, **changes)  # type: ignore[arg-type]


def _scattered(draws: Array, error: Array, rng: np.random.Generator) -> Array:
    return draws * np.exp(rng.standard_normal((len(draws), 1)) * error)
