"""The combined model's log posterior as sparse terms, each a function of a few neighbouring unknowns.

Each day has four unknowns, kept together so that the Hessian is banded.
"""

from typing import NamedTuple

import numpy as np

from rtflow.core.banded import Rows
from rtflow.core.types import Array
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import Model

LOG_R, INFECTIONS, MOMENTUM, WEEKDAY = range(4)  # All are logs.
UNKNOWNS = 4


class Term(NamedTuple):
    """Values that have a prior or a likelihood, and their derivatives in the unknowns."""

    value: Array
    rows: Rows


def at(unknown: int, days: Array) -> Array:
    return UNKNOWNS * days + unknown


class Terms:
    """Evaluates each term at a state."""

    def __init__(self, model: Model) -> None:
        self.model, series = model, model.series
        lags, period, day = len(model.weights), int(series.length.max()), np.arange(model.size)
        self._renewed = day[lags:]
        self._parents = at(MOMENTUM, self._renewed[:, None] - np.arange(1, lags + 1))

        ends = model.lead + series.last[:, None]
        self._in_period = np.arange(period) < series.length[:, None]
        self._report_days = at(WEEKDAY, (ends - np.arange(period)).clip(min=0))
        self._infection_days = at(INFECTIONS, (ends - np.arange(period + len(model.delay) - 1)).clip(min=0))
        self._delays = np.array([np.pad(model.delay, (back, period - 1 - back)) for back in range(period)])
        self._weeks = at(WEEKDAY, day[model.size % 7 :].reshape(-1, 7))

        change = [1.0, -1 - prior.PERSISTENCE, prior.PERSISTENCE]
        self._linear = {
            "bend": _differences(LOG_R, day[2:], [0, 1, 2], change),
            "weekday_drift": _differences(WEEKDAY, day[7:], [0, 7], [1.0, -1.0]),
            "dispersion": Rows(
                np.column_stack([at(MOMENTUM, day), at(INFECTIONS, day)]), np.tile([1.0, -1.0], (len(day), 1))
            ),
        }
        self._anchors, self._anchor_means = _anchors(model)
        self.width = UNKNOWNS * max(lags + 1, period + len(model.delay), 8)

    def start(self) -> Array:
        state = np.zeros((self.model.size, UNKNOWNS))
        state[:, [INFECTIONS, MOMENTUM]] = np.log(self.model.level)[:, None]
        return state.ravel()

    def evaluate(self, state: Array) -> dict[str, Term]:
        terms = {name: Term(rows.times(state), rows) for name, rows in self._linear.items()}
        terms["anchors"] = Term(self._anchors.times(state) - self._anchor_means, self._anchors)
        effects = np.exp(state[self._weeks])
        shares = effects / effects.sum(axis=1, keepdims=True)
        terms["week_mean"] = Term(
            np.log(effects.mean(axis=1)) / prior.WEEK_MEAN_SD, Rows(self._weeks, shares / prior.WEEK_MEAN_SD)
        )
        return {**terms, "renewal": self._renewal(state), "reports": self._reports(state)}

    def _renewal(self, state: Array) -> Term:
        """ln I_t - ln(R_t Σ w θ)."""
        parts = self.model.weights * np.exp(state[self._parents])
        total = parts.sum(axis=1) + self.model.outside[self._renewed]
        own, ones = np.column_stack([at(INFECTIONS, self._renewed), at(LOG_R, self._renewed)]), np.ones(len(total))
        rows = Rows(np.hstack([own, self._parents]), np.column_stack([ones, -ones, -parts / total[:, None]]))
        return Term(state[own[:, 0]] - state[own[:, 1]] - np.log(total), rows)

    def _reports(self, state: Array) -> Term:
        """The log of each report's mean: infections, delayed, weighted by weekday, and summed over its days."""
        infections, effects = np.exp(state[self._infection_days]), np.exp(state[self._report_days]) * self._in_period
        by_day, by_infection = effects * (infections @ self._delays.T), infections * (effects @ self._delays)
        total = by_day.sum(axis=1)
        rows = Rows(
            np.hstack([self._report_days, self._infection_days]), np.hstack([by_day, by_infection]) / total[:, None]
        )
        return Term(np.log(total), rows)


def _differences(unknown: int, days: Array, lags: list[int], coefficients: list[float]) -> Rows:
    padding = 3 - len(lags)  # Equal widths, so that rows can be stacked.
    index = at(unknown, days[:, None] - np.pad(lags, (0, padding)))
    return Rows(index, np.tile(np.pad(coefficients, (0, padding)), (len(days), 1)))


def _anchors(model: Model) -> tuple[Rows, Array]:
    """The Gaussian priors with fixed scales, each divided by its sd, and their means."""
    day, seeded = np.arange(model.size), len(model.weights)
    parts = [
        (_differences(INFECTIONS, day[:1], [0], [1.0]), prior.SEED_LEVEL_SD),
        (_differences(INFECTIONS, day[1:seeded][:1], [0, 1], [1.0, -1.0]), prior.SEED_SLOPE_SD),
        (_differences(INFECTIONS, day[2:seeded], [0, 1, 2], [1.0, -2.0, 1.0]), prior.SEED_BEND_SD),
        (_differences(LOG_R, day[:1], [0], [1.0]), prior.FIRST_R_SD),
        (_differences(LOG_R, day[1:2], [0, 1], [1.0, -1.0]), prior.FIRST_SLOPE_SD),
        (_differences(LOG_R, day, [0], [1.0]), prior.R_SD),
        (_differences(WEEKDAY, day[:7], [0], [1.0]), prior.WEEKDAY_SD),
    ]
    rows = Rows(np.vstack([rows.columns for rows, _ in parts]), np.vstack([rows.value / sd for rows, sd in parts]))
    means = np.zeros(len(rows.columns))
    means[0] = np.log(model.level[0]) / prior.SEED_LEVEL_SD
    return rows, means
