"""Where an estimate rests on too little, whatever the model. docs/reference.md says what each flag means."""

import numpy as np

from rtflow.core import generation, renewal
from rtflow.core.posteriors import LogNormalPosterior
from rtflow.core.series import LONGEST_RHYTHM, Series
from rtflow.core.types import Array
from rtflow.models.cori import window_sums
from rtflow.models.estimators.interface import Result, Task

ENOUGH_INFECTIOUSNESS = 2  # Ten times the weight of EpiEstim's prior.
ENOUGH_PRECISION = 0.3  # the coefficient of variation that EpiEstim asks for
SMOOTH_REACH = 42  # days. Cases from longer ago say little about today's R.
GENERATIONS_SEEN = 3  # With more of them inside one report, the generation time may have been given in weeks.


def flags(task: Task, result: Result, days: Array, silent: Array, is_count: bool) -> dict[str, Array]:
    """Masks over the estimates for `days`. `silent` marks each day of a silence at the end of the series."""
    series, window = task.series, result.window
    local = series.filled()
    cases, effort = local + series.arrivals(), series.by_day(series.effort, missing=0.0)
    seen = days.clip(max=series.days - 1)
    reach = max(window, int(series.length.max()))
    new = local * effort
    infectious = renewal.infectiousness(cases, task.weights) * effort
    in_window = window_sums(np.array([new, infectious]), reach)[:, seen]
    few = (in_window.max(axis=0) < result.enough_cases) | (in_window[1] < ENOUGH_INFECTIOUSNESS)
    if isinstance(result.r, LogNormalPosterior):  # A smooth R also rests on the weeks before its window.
        borne_out = window_sums(new, SMOOTH_REACH)[seen] >= result.enough_cases
        few &= ~(borne_out & (result.r.spread[days - result.first] < ENOUGH_PRECISION))
    long_silent = silent[days] & (silent.sum() >= LONGEST_RHYTHM)
    began = int(np.argmax(cases > 0))
    window_start = days - (window - 1 if result.first else 0)
    too_short = GENERATIONS_SEEN * generation.mean_lag(task.weights) < np.median(series.length[-3:])
    unseen = days >= series.days + LONGEST_RHYTHM
    return {
        "too_little_information": few & is_count | long_silent | unseen,
        "nothing_detected": np.zeros(len(days), dtype=bool) if is_count else _nothing_detected(series)[seen],
        "no_recent_counts": unseen,
        "early": window_start < began + generation.lag_covering(task.weights, 0.9),
        "short_generation": (days == days[-1]) & too_short,
    }


def _nothing_detected(series: Series) -> Array:
    """For each day, whether every value within reach of it was 0 or under its limit."""
    detected = (series.count > 0) & (series.limit == 0) & (series.rounding < 1)
    return window_sums(series.by_day(detected, 0.0), SMOOTH_REACH) <= 0
