"""Where the counts themselves give reason to doubt an estimate, whatever the model."""

import numpy as np

from rtflow.core import generation, renewal
from rtflow.core.series import Series
from rtflow.core.types import Array
from rtflow.models.cori import window_sums
from rtflow.models.estimators.interface import Task

LONG_SILENCE = 14
ENOUGH_INFECTIOUSNESS = 2  # Ten times the weight of EpiEstim's prior.


def cancelled(counts: Array) -> Array:
    """The reports that a negative correction only undoes, or that only make up for it, with the zeros between."""
    found = np.zeros(len(counts), dtype=bool)
    for at in np.flatnonzero(counts < 0).tolist():
        near = np.arange(max(at - 7, 0), min(at + 8, len(counts)))
        matches = near[np.abs(counts[near] + counts[at]) < -counts[at] / 4]
        others = np.setdiff1d(near[counts[near] > 0], matches)
        if not len(others) or -counts[at] < 3 * counts[others].max():  # An ordinary day could match by chance.
            matches = matches[matches == at + 1]
        if len(matches):
            other = matches[np.abs(matches - at).argmin()]
            between = np.arange(min(at, other), max(at, other))
            found[[other, *between[counts[between] == 0]]] = True
    return found


def flags(task: Task, first: int, length: int, window: int, enough: float) -> dict[str, Array]:
    """Masks over `length` estimates from day `first`. docs/own-data.md says what each means."""
    series, days = task.series, first + np.arange(length)
    local = series.filled()
    cases, known = local + series.arrivals(), ~np.isnan(series.spread())
    reach, seen = max(window, int(series.length.max())), days.clip(max=series.days - 1)
    new, infectious = (
        window_sums(values * known, reach)[seen] for values in (local, renewal.infectiousness(cases, task.weights))
    )
    few = (np.maximum(new, infectious) < enough) | (infectious < ENOUGH_INFECTIOUSNESS)
    # Zeros at the end, straight after a busy week, more likely mean silence than the end of an outbreak.
    ended = np.flatnonzero(np.append(1, local))[-1]
    silent = (days >= ended) & (ended < series.days) & (local[max(ended - 7, 0) : ended].sum() >= 70)
    silent &= local[ended - 1] > 3  # An outbreak that dwindles to a case or two has ended.
    few |= silent & (series.days - ended >= LONG_SILENCE)
    began = int(np.argmax(cases > 0))
    return {
        "too_little_information": few,
        "silent": silent,
        "sudden_drop": (days > series.last[-1] - series.length[-1]) & _ends_low(series, local),
        "early": days - (window - 1 if first else 0) < began + generation.lag_covering(task.weights, 0.9),
    }


def _ends_low(series: Series, daily: Array) -> bool:
    """Whether the last report is under half of what the same days a week before, and their trend, suggest."""
    days = int(series.length[-1])
    step = max(days, 7)
    if series.days < 2 * step + days:
        return False
    before, earlier = (daily[-back - days : -back].sum() for back in (step, 2 * step))
    expected = min(before, earlier) * min(before / max(earlier, 1), 1)
    return bool(expected >= 30 and 0 < series.count[-1] < expected / 2)
