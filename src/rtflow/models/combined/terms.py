"""The combined model's log posterior as sparse terms, each a function of a few neighbouring unknowns.

Each day has two unknowns, the logs of its expected infections and of its momentum, and may have a weekday effect.
Once a week, each further signal has one for its ratio to the main one.
They are kept together, so that the Hessian is banded. R is a function of them, which leaves every term nearly linear.
"""

import numpy as np

from rtflow.core.banded import Rows
from rtflow.core.types import Array
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import Model
from rtflow.models.combined.reports import Reports, Term

BEND = (1.0, -1 - prior.PERSISTENCE, prior.PERSISTENCE)  # A bend, from ln R today, yesterday and the day before.


class Terms:
    """Evaluates each term at a state.

    `infections`, `momentum` and `weekday` give the place of each latent day's unknown in the state. The weekday
    unknown is the log of the effect over the model's rough pattern, and has a place only where `has_weekday`.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.has_weekday = np.isin(np.arange(model.size), model.weekday_weeks)
        starts_week = np.arange(model.size) % 7 == 0
        unknowns = 2 + self.has_weekday + len(model.others) * starts_week
        self.size = int(unknowns.sum())
        self.infections = unknowns.cumsum() - unknowns
        self.momentum = self.infections + 1
        self.weekday = self.infections + 2 * self.has_weekday
        week_ends = (self.infections + unknowns)[starts_week]
        self.ratios = [(week_ends - 1 - at).repeat(7)[: model.size] for at in range(len(model.others))]
        factors = zip(model.marks, model.signals, [self.weekday, *self.ratios], strict=True)
        self._reports = {mark: Reports(model, signal, self.infections, places) for mark, signal, places in factors}

        renewed, lags = np.arange(model.seeded, model.size), len(model.weights)
        ancestors = self.momentum[(renewed[:, None] - np.arange(1, lags + 3)).clip(min=0)]
        self._r_columns = np.column_stack([self.infections[renewed], ancestors[:, :lags]])
        self._bend_columns = np.hstack([self.infections[renewed[2:, None] - np.arange(3)], ancestors[2:]])

        weeks = model.weekday_weeks
        follows = np.diff(weeks[:, 0], prepend=-8) == 7
        self._linear = {
            "dispersion": Rows(np.column_stack([self.momentum, self.infections]), _each(model.size, [1.0, -1.0])),
            "weekday_drift": _differences(self.weekday, weeks[follows].ravel(), [0, 7], [1.0, -1.0]),
            "week_mean": Rows(self.weekday[weeks], model.pattern[weeks] / (7 * prior.WEEK_MEAN_SD)),
        }
        for mark, places in zip(model.marks[1:], self.ratios, strict=True):
            self._linear[f"ratio{mark}"] = _differences(places, np.flatnonzero(starts_week)[1:], [0, 7], [1.0, -1.0])
        self._anchors, self._anchor_means = self._anchored(weeks[~follows].ravel())
        self.at_start = self.evaluate(self.start())
        self.width = max(term.rows.span for term in self.at_start.values())

    def start(self) -> Array:
        state = np.zeros(self.size)
        state[self.infections] = state[self.momentum] = np.log(self.model.level)
        for places, signal in zip(self.ratios, self.model.others, strict=True):
            state[places] = np.log(self.model.usual_ratio(signal))
        return state

    def evaluate(self, state: Array) -> dict[str, Term]:
        log_r = self.log_r(state)
        terms = {name: Term(rows.times(state), rows) for name, rows in self._linear.items()}
        terms["anchors"] = Term(self._anchors.times(state) - self._anchor_means, self._anchors)
        return (
            terms
            | self._r_priors(log_r)
            | {f"reports{mark}": each.log_means(state) for mark, each in self._reports.items()}
        )

    def log_r(self, state: Array) -> Term:
        """ln R = ln λ - ln Σ w θ, on the latent days after the seeded ones."""
        model = self.model
        parts = model.weights * np.exp(state)[self._r_columns[:, 1:]]
        total = parts.sum(axis=1) + model.outside[model.seeded :]
        slopes = np.column_stack([np.ones(len(total)), parts / -total[:, None]])
        return Term(state[self._r_columns[:, 0]] - np.log(total), Rows(self._r_columns, slopes))

    def weekday_effects(self, state: Array) -> Array:
        """The factor on each report from the weekdays that it covers."""
        return self._reports[""].factors(state) / self.model.series.effort

    def _r_priors(self, log_r: Term) -> dict[str, Term]:
        """The bends of ln R, and its level and first slope, each divided by its sd."""
        value, (columns, slopes), lags = log_r.value, log_r.rows, len(self.model.weights)
        bend_slopes = np.zeros(self._bend_columns.shape)
        for back, coefficient in enumerate(BEND):
            bend_slopes[:, back] = coefficient
            bend_slopes[:, 3 + back : 3 + back + lags] += coefficient * slopes[2 - back : len(slopes) - back, 1:]
        sd = np.full(len(value[::7]), prior.WEEKLY_R_SD)
        sd[0] = prior.FIRST_R_SD
        first_slope = np.concatenate([slopes[1], -slopes[0]]) / prior.FIRST_SLOPE_SD
        return {
            "bend": Term(np.convolve(value, BEND, "valid"), Rows(self._bend_columns, bend_slopes)),
            "level": Term(value[::7] / sd, Rows(columns[::7], slopes[::7] / sd[:, None])),
            "first_slope": Term(
                np.diff(value[:2]) / prior.FIRST_SLOPE_SD, Rows(columns[1::-1].reshape(1, -1), first_slope[None])
            ),
        }

    def _anchored(self, first_weekdays: Array) -> tuple[Rows, Array]:
        """The linear priors with fixed scales, each divided by its sd, and their means."""
        seeds, model = np.arange(self.model.seeded), self.model
        parts = [
            (_differences(self.infections, seeds[:1], [0], [1.0]), np.log(model.level[0]), prior.SEED_LEVEL_SD),
            (_differences(self.infections, seeds[1:2], [0, 1], [1.0, -1.0]), 0.0, prior.SEED_SLOPE_SD),
            (_differences(self.infections, seeds[2:], [0, 1, 2], [1.0, -2.0, 1.0]), 0.0, prior.SEED_BEND_SD),
            (
                _differences(self.weekday, first_weekdays, [0], [1.0]),
                -np.log(model.pattern[first_weekdays]),
                prior.WEEKDAY_SD,
            ),
        ]
        parts += [
            (_differences(places, seeds[:1], [0], [1.0]), np.log(model.usual_ratio(signal)), prior.FIRST_RATIO_SD)
            for places, signal in zip(self.ratios, model.others, strict=True)
        ]
        columns = np.vstack([rows.columns for rows, _, _ in parts])
        values = np.vstack([rows.value / sd for rows, _, sd in parts])
        means = np.concatenate([np.broadcast_to(mean / sd, len(rows.value)) for rows, mean, sd in parts])
        return Rows(columns, values), means


def _each(count: int, coefficients: list[float] | Array) -> Array:
    return np.tile(coefficients, (count, 1))


def _differences(places: Array, days: Array, lags: list[int], coefficients: list[float]) -> Rows:
    padding = 3 - len(lags)  # Equal widths, so that rows can be stacked.
    columns = places[days[:, None] - np.pad(lags, (0, padding))]
    return Rows(columns, _each(len(days), np.pad(coefficients, (0, padding))))
