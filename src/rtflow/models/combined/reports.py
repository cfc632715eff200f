"""Each signal's reports as a function of the unknowns: infections, delayed, summed over a report's days and scaled."""

from typing import NamedTuple

import numpy as np

from rtflow.core.banded import Rows
from rtflow.core.series import SHORTEST_TOTAL
from rtflow.core.types import Array
from rtflow.models.combined.model import Model
from rtflow.models.combined.observations import Counts


class Term(NamedTuple):
    """Values that have a prior or a likelihood, and their derivatives in the unknowns."""

    value: Array
    rows: Rows


class Reports:
    """What is fixed in each report's mean: the days that feed it, and the weight of each.

    `infections` and `factors` give the place in the state of each latent day's unknowns. The main signal's factor is
    the day's weekday effect, and a further signal's is its ratio to the main one in that week.
    """

    def __init__(self, model: Model, signal: Counts, infections: Array, factors: Array) -> None:
        series = signal.series
        period, ends = int(series.length.max()), model.lead + series.last[:, None]
        in_period = np.arange(period) < series.length[:, None]
        delays = np.array([np.pad(model.delay, (back, period - 1 - back)) for back in range(period)])
        self._reach = in_period @ delays
        infected = ends - np.arange(delays.shape[1]) * (self._reach > 0)

        # Weekday effects enter by their first-order change about the rough pattern, which keeps them linear.
        short = (series.length < SHORTEST_TOTAL) & signal.has_weekdays
        slots = int(series.length[short].max(initial=0))
        days = ends - np.arange(slots) * in_period[:, :slots]
        pattern = series.weekday_pattern[(days - model.lead) % 7] * in_period[:, :slots] * short[:, None]
        total = np.where(short, pattern.sum(axis=1), series.length)
        self._offset = np.log(series.effort * total / series.length)
        if signal is model.signals[0]:
            self._factors = Rows(factors[days], pattern / total[:, None])
        else:
            self._factors = Rows(factors[ends], np.ones(ends.shape))
        self._columns = np.hstack([infections[infected], self._factors.columns])

    def log_means(self, state: Array) -> Term:
        parts = self._reach * np.exp(state)[self._columns[:, : self._reach.shape[1]]]
        total = parts.sum(axis=1)
        rows = Rows(self._columns, np.hstack([parts / total[:, None], self._factors.value]))
        return Term(np.log(total) + self._offset + self._factors.times(state), rows)

    def factors(self, state: Array) -> Array:
        """On each report, with its effort."""
        return np.exp(self._offset + self._factors.times(state))
