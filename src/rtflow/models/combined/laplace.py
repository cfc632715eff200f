"""Fitting the combined model by a banded Gaussian approximation.

Gauss-Newton steps toward the mode alternate with updates of the tuning. Then the tuning is held, and the steps go on
until the mode has settled.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from rtflow.core.banded import Factor
from rtflow.core.types import Array
from rtflow.models.combined import tuning as learning
from rtflow.models.combined.model import Model
from rtflow.models.combined.observations import Penalty
from rtflow.models.combined.penalties import Tuning, penalties, total_cost
from rtflow.models.combined.reports import Term
from rtflow.models.combined.terms import Terms

FIRST_STEPS, TUNED_STEPS, LAST_STEPS = 2, 12, 60
FULL_PACE = 10  # After this many updates the pace slackens, which damps any cycle between two explanations.
TOLERANCE = 0.03  # The fit has settled when no step moves ln R by more than this share of its sd.
LONGEST_STEP = 2.0  # in any log. The terms' linear forms do not hold further off.
MOST_SKEWED = 0.25  # a variance of ln R. Beyond it the prior, which is symmetric, decides the shape.
# Chosen so that simulated steps are covered: the days around; how fast a smooth R may change against those, with daily
# reports and with weekly ones, which blur a step more; and the days for which the rest of the speed counts as error.
STEP_REACH, SMOOTH_SPEEDS, STEP_DAYS = 5.0, (1.15, 0.85), 11.0


@dataclass(frozen=True)
class Fit:
    """Daily arrays run from the model's day 0. `expected` is each report's fitted mean."""

    log_r: Array
    log_r_sd: Array
    reported: Array  # the expected count on each day, before its weekday effect
    infections: Array  # expected, on the latent days
    momentum: Array
    weekday: Array  # each report's weekday effect
    expected: Array
    tuning: Tuning
    converged: bool


@dataclass(frozen=True)
class _Point:
    """A state, with its terms."""

    state: Array
    values: dict[str, Term]


def fit(model: Model) -> Fit:
    terms, tuning = Terms(model), learning.first(model)
    point = _Point(terms.start(), terms.at_start)
    for update in range(1 - FIRST_STEPS, TUNED_STEPS + 1):
        used = penalties(model, point.values, tuning)
        factor, change = _solve(terms, point.values, used)
        before, point = point, _descend(terms, tuning, point, change, total_cost(used))
        if update > 0:
            covariance = factor.covariance()
            variances = {name: before.values[name].rows.variances(covariance) for name in learning.tuned_terms(tuning)}
            pace = min(1.0, (FULL_PACE / update) ** 2)
            tuning = learning.retuned(model, point.values, variances, used, tuning, pace)
    point, converged = _settle(terms, tuning, point, terms.log_r(point.state).rows.variances(covariance))

    log_r, log_r_sd = _log_r(terms, point, tuning)
    infections = np.exp(point.state[terms.infections])
    return Fit(
        log_r,
        log_r_sd,
        np.convolve(infections, model.delay)[model.lead : model.size],
        infections,
        np.exp(point.state[terms.momentum]),
        terms.weekday_effects(point.state),
        np.exp(point.values["reports"].value),
        tuning,
        converged,
    )


def _solve(terms: Terms, values: dict[str, Term], used: dict[str, Penalty]) -> tuple[Factor, Array]:
    """The factored Hessian, and the Gauss-Newton step."""
    band, gradient = np.zeros((terms.size, terms.width)), np.zeros(terms.size)
    for name, penalty in used.items():
        values[name].rows.add_to(band, penalty.weight)
        gradient += values[name].rows.transposed_times(penalty.slope, terms.size)
    factor = Factor(band)
    return factor, -factor.solve(gradient)


def _descend(terms: Terms, tuning: Tuning, point: _Point, change: Array, cost: float) -> _Point:
    """Take the step, or as much of it as lowers the cost."""
    change = change / max(1.0, np.abs(change).max() / LONGEST_STEP)
    for _ in range(12):
        moved = _Point(point.state + change, terms.evaluate(point.state + change))
        if total_cost(penalties(terms.model, moved.values, tuning)) <= cost:
            return moved
        change = change / 2
    return point


def _settle(terms: Terms, tuning: Tuning, point: _Point, log_r_variance: Array) -> tuple[_Point, bool]:
    for _ in range(LAST_STEPS):
        used = penalties(terms.model, point.values, tuning)
        _, change = _solve(terms, point.values, used)
        moves = terms.log_r(point.state).rows.times(change) / np.sqrt(log_r_variance)
        point = _descend(terms, tuning, point, change, total_cost(used))
        if np.abs(moves).max() < TOLERANCE:
            return point, True
    return point, False


def _log_r(terms: Terms, point: _Point, tuning: Tuning) -> tuple[Array, Array]:
    """The mean and sd of ln R on each day from day 0: the Gaussian at the mode, with three faults put right."""
    model, (mode, rows) = terms.model, terms.log_r(point.state)
    # The smoothness is not known exactly. Variances average over it, so take its root mean square.
    rougher = replace(tuning, scales=tuning.scales | {"bend": tuning.scales["bend"] * np.exp(tuning.bend_doubt)})
    factor, _ = _solve(terms, point.values, penalties(model, point.values, rougher))
    variance = rows.variances(factor.covariance())
    # The likelihood is a gamma's, whose log has its mode at the log of its mean, and not at its median.
    centre = mode - np.minimum(variance, MOST_SKEWED) / 2
    shown = slice(model.lead - model.seeded, None)
    return centre[shown], np.hypot(np.sqrt(variance[shown]), _step_error(model, mode[shown]))


def _step_error(model: Model, log_r: Array) -> Array:
    """Where ln R changes faster than on the days around, it may have stepped, and the mode has then blurred that."""
    speed = np.abs(np.gradient(log_r))
    around = ndimage.gaussian_filter1d(speed, STEP_REACH, mode="nearest")
    length = np.append(model.series.length, 1)[model.report_of_day()]
    length = np.full(len(length), 7) if model.is_sampled else length  # A few noisy samples blur as much as a total.
    smooth_speed = around * np.interp(length, [1, 7], SMOOTH_SPEEDS)
    return STEP_DAYS * (speed - smooth_speed).clip(min=0)
