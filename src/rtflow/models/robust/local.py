"""Local moves, for small counts and for stretches where R is pressed against 0."""

import math

import numpy as np

from rtflow.core.jit import helper
from rtflow.models.robust.state import State, outlier, second_difference


@helper
def update_lone_intensities(state: State, rng: np.random.Generator) -> None:
    """On days outside the block, propose p from the Poisson term and test it on the outlier's prior."""
    for day in range(len(state.counts)):
        if state.centre[day] == 0.0:
            old = outlier(state, day)
            proposed = rng.standard_gamma(state.counts[day] + 1.0)
            new = old + proposed - state.intensity[day]
            if 0.5 * state.outlier_precision[day] * (new * new - old * old) < rng.standard_exponential():
                state.intensity[day] = proposed


@helper
def _hat(day: int, left: int, peak: int, right: int) -> float:
    """0 up to `left`, 1 at `peak`, and 0 from `right` on."""
    if day <= left or day >= right:
        return 0.0
    return (day - left) / (peak - left) if day <= peak else (right - day) / (right - peak)


@helper
def _cost(state: State, left: int, peak: int, right: int, height: float) -> float:
    """The penalties that change when `height` times the hat is added to R, with p held fixed."""
    days = len(state.counts)
    outliers = bends = 0.0
    for day in range(left + 1, min(right, days)):
        outliers += abs(outlier(state, day) - height * _hat(day, left, peak, right) * state.infectiousness[day])
    rise, fall = height / (peak - left), height / (right - peak)
    for corner, change in ((left, rise), (peak, -rise - fall), (right, fall)):
        if corner + 1 < days:
            bends += abs(second_difference(state.r, corner + 1) + change)
    return state.penalties[0] / 4.0 * bends + state.penalties[1] * outliers


@helper
def _slide(state: State, left: int, peak: int, right: int, rng: np.random.Generator) -> None:
    """Slice-sample the height of one hat."""
    days = len(state.counts)
    floor, pull = -math.inf, 0.0
    for day in range(left + 1, min(right, days)):
        shape = _hat(day, left, peak, right)
        floor = max(floor, -state.r[day + 2] / shape)
        pull += shape * state.infectiousness[day]
    width = 8.0 / (state.penalties[0] / 4.0 / (peak - left) + state.penalties[1] * pull / 8.0)
    level = _cost(state, left, peak, right, 0.0) + rng.standard_exponential()
    low = -width * rng.random()
    high = low + width
    while low > floor and _cost(state, left, peak, right, low) < level:
        low -= width
    while _cost(state, left, peak, right, high) < level:
        high += width
    low = max(low, floor)
    height = low + (high - low) * rng.random()
    while _cost(state, left, peak, right, height) > level:
        low, high = (height, high) if height < 0.0 else (low, height)
        height = low + (high - low) * rng.random()
    for day in range(left + 1, min(right, days)):
        state.r[day + 2] = max(state.r[day + 2] + height * _hat(day, left, peak, right), 0.0)


@helper
def slide_hats(state: State, rng: np.random.Generator) -> None:
    """Slide R along hats of many widths, with the precisions integrated out: draw those afresh next."""
    days = len(state.counts)
    reach = 2
    while reach <= days:
        for _ in range(1 + days // (2 * reach)):
            peak = int(rng.random() * days)
            left = max(peak - 1 - int(rng.random() * reach), -1)
            _slide(state, left, peak, peak + 1 + int(rng.random() * reach), rng)
        reach *= 2
