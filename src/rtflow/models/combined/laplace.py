"""Fitting the combined model by a banded Gaussian approximation.

Gauss-Newton steps toward the mode alternate with updates of the four scales (by their marginal
likelihood), of the weights that give the bends of R heavy tails, and of each report's chance of
being an outlier. The draws then average over the two scales that matter most for R.
"""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from rtflow.core.banded import Factor
from rtflow.core.types import Array
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import SCALES, Model
from rtflow.models.combined.terms import LOG_R, UNKNOWNS, Term, Terms

MOST_STEPS, LAST_TUNED = 200, 120
BENEFIT_OF_DOUBT = 3.0  # The bends have heavy tails, so a prediction is less sure than its Gaussian variance says.
TOLERANCE = 0.03  # The fit has settled when no step moves ln R by more than this share of its sd.
FIRST_SCALES = {"bend": 0.02, "noise": 0.3}  # Loose at first, so that nothing looks like an outlier too soon.


@dataclass(frozen=True)
class Tuning:
    """All that is learnt besides the state."""

    scales: dict[str, float]
    bend_weights: Array
    trust: Array  # each report's chance of not being an outlier


class Penalty(NamedTuple):
    """A term's part of minus the log posterior, with its slope and a positive curvature."""

    cost: Array
    slope: Array
    weight: Array


@dataclass(frozen=True)
class Fit:
    """`states` are draws as (draw, latent day, unknown). `expected` is each report's fitted mean."""

    mode: Array
    states: Array
    expected: Array
    tuning: Tuning
    converged: bool


def fit(model: Model, rng: np.random.Generator, draws: int = 1000) -> Fit:
    terms = Terms(model)
    scales = {name: median for name, (median, _) in SCALES.items()} | FIRST_SCALES
    scales["dispersion"] = model.dispersion or scales["dispersion"]
    tuning, state = Tuning(scales, np.ones(model.size - 2), np.ones(len(model.series.count))), terms.start()
    values, converged = terms.evaluate(state), False
    for step in range(MOST_STEPS):
        penalties = _penalties(model, values, tuning)
        factor, change, _ = _solve(terms, values, penalties)
        covariance = factor.covariance()
        if step > 10 and np.abs(change / np.sqrt(covariance[:, 0]))[LOG_R::UNKNOWNS].max() < TOLERANCE:
            converged = True
            break
        variances = {name: values[name].rows.variances(covariance) for name in (*SCALES, "reports") if name in values}
        state, values = _descend(terms, tuning, state, change, sum(each.cost.sum() for each in penalties.values()))
        if 2 <= step <= LAST_TUNED:  # The pace slackens, which damps any cycle between two explanations of the data.
            tuning = _retuned(model, values, variances, penalties, tuning, pace=min(1.0, (30 / step) ** 2))
    states = state + _draws(terms, values, tuning, draws, rng)
    shape = (model.size, UNKNOWNS)
    return Fit(state.reshape(shape), states.reshape(-1, *shape), np.exp(values["reports"].value), tuning, converged)


def _gaussian(value: Array, precision: Array | float) -> Penalty:
    return Penalty(0.5 * precision * value**2, precision * value, np.broadcast_to(precision, value.shape))


def _log_gamma(value: Array, shape: Array) -> Penalty:
    """For the log of a gamma variable over its mean."""
    return Penalty(shape * (np.expm1(value) - value), shape * np.expm1(value), shape * special.exprel(value))


def _report_shapes(model: Model, tuning: Tuning) -> Array:
    return model.series.length / tuning.scales["noise"] ** 2


def _negative_binomial(count: Array, log_mean: Array, shape: Array) -> Array:
    """The log probability."""
    log_total = np.logaddexp(log_mean, np.log(shape))
    ways = -special.betaln(count + 1, shape) - np.log(count + shape)
    return ways + count * (log_mean - log_total) + shape * (np.log(shape) - log_total)


def _penalties(model: Model, values: dict[str, Term], tuning: Tuning) -> dict[str, Penalty]:
    scales, count, shape = tuning.scales, model.series.count, _report_shapes(model, tuning)
    mean = np.exp(values["reports"].value)
    information = shape * mean / (shape + mean)
    reports = (-_negative_binomial(count, values["reports"].value, shape), information * (1 - count / mean))
    curvature = information * (1 + (count + shape) / (mean + shape)) / 2  # Between the expected and the observed.
    return {
        "reports": Penalty(*(tuning.trust * each for each in (*reports, curvature))),
        "renewal": _log_gamma(values["renewal"].value, model.infection_shapes()),
        "dispersion": _log_gamma(values["dispersion"].value, model.momentum_shapes(scales["dispersion"])),
        "bend": _gaussian(values["bend"].value, tuning.bend_weights / scales["bend"] ** 2),
        "weekday_drift": _gaussian(values["weekday_drift"].value, scales["weekday_drift"] ** -2),
        "anchors": _gaussian(values["anchors"].value, 1.0),
        "week_mean": _gaussian(values["week_mean"].value, 1.0),
    }


def _solve(terms: Terms, values: dict[str, Term], penalties: dict[str, Penalty]) -> tuple[Factor, Array, float]:
    """The factored Hessian, the Gauss-Newton step, and the cost that the step would leave."""
    size = UNKNOWNS * terms.model.size
    band, gradient = np.zeros((size, terms.width)), np.zeros(size)
    for name, penalty in penalties.items():
        values[name].rows.add_to(band, penalty.weight)
        gradient += values[name].rows.transposed_times(penalty.slope, size)
    factor = Factor(band)
    change = -factor.solve(gradient)
    return factor, change, sum(each.cost.sum() for each in penalties.values()) + 0.5 * gradient @ change


def _descend(terms: Terms, tuning: Tuning, state: Array, change: Array, cost: float) -> tuple[Array, dict[str, Term]]:
    """Take the step, or as much of it as lowers the cost."""
    change = change / max(1.0, np.abs(change).max() / 2)
    for _ in range(12):
        values = terms.evaluate(state + change)
        if sum(each.cost.sum() for each in _penalties(terms.model, values, tuning).values()) <= cost:
            break
        change = change / 2
    return state + change, values


def _rescaled(name: str, scale: float, seen: float, expected: float, power: float, pace: float) -> float:
    """A Newton step on the marginal likelihood of a scale, where a variance goes as scale^power.

    `seen` is the sum of squares that the scale governs, and `expected` its degrees of freedom.
    """
    median, sd = SCALES[name]
    slope = power / 2 * (seen - expected) - np.log(scale / median) / sd**2
    curvature = power**2 / 4 * (seen + max(expected, 0)) * 0.6 + 1 / sd**2
    return float(scale * np.exp(pace * np.clip(slope / curvature, -0.5, 0.5)))


def _retuned(
    model: Model,
    values: dict[str, Term],
    variances: dict[str, Array],
    used: dict[str, Penalty],
    tuning: Tuning,
    pace: float,
) -> Tuning:
    scales, now = dict(tuning.scales), _penalties(model, values, tuning)
    free = {name: (1 - used[name].weight * variance).clip(min=1e-6) for name, variance in variances.items()}
    for name, held in (("bend", 0), ("weekday_drift", model.size // 7 - 1)):  # Each week's mean is held already.
        scales[name] = _rescaled(name, scales[name], 2 * now[name].cost.sum(), free[name].sum() - held, 2, pace)
    if model.dispersion is None:
        part = 1 - prior.LEAST_SHAPE / model.momentum_shapes(scales["dispersion"])
        scales["dispersion"] = _rescaled(
            "dispersion",
            scales["dispersion"],
            float(2 * part @ now["dispersion"].cost),
            part @ free["dispersion"],
            -1,
            pace,
        )

    count, log_mean, shape = model.series.count, values["reports"].value, _report_shapes(model, tuning)
    mean = np.exp(log_mean)
    part, squares = tuning.trust * mean / (mean + shape), (count - mean) ** 2 / (mean + mean**2 / shape)
    scales["noise"] = _rescaled("noise", scales["noise"], part @ squares, part @ free["reports"], 2, pace)

    # Each report is judged against what the others predict for it.
    doubt = variances["reports"] / free["reports"]
    others = log_mean + (doubt * now["reports"].slope).clip(-3, 3)
    usual = np.log1p(-prior.OUTLIER_SHARE) + _negative_binomial(
        count, others, 1 / (1 / shape + BENEFIT_OF_DOUBT * doubt)
    )
    trust = tuning.trust + 0.5 * pace * (special.expit(usual - model.outlier_log_density) - tuning.trust)

    bends = (values["bend"].value ** 2 + variances["bend"]) / tuning.scales["bend"] ** 2
    weights = tuning.bend_weights * ((prior.BEND_TAILS + 1) / (prior.BEND_TAILS + bends) / tuning.bend_weights) ** pace
    return Tuning(scales, weights, trust)


def _draws(terms: Terms, values: dict[str, Term], tuning: Tuning, count: int, rng: np.random.Generator) -> Array:
    """Departures from the mode, from a mixture over the smoothness of R and over k."""
    model, grid, scores = terms.model, [], []
    for bend, spread in product(np.linspace(-1.0, 1.0, 5), [0.0] if model.dispersion else [-1.0, 0.0, 1.0]):
        moved = {
            "bend": tuning.scales["bend"] * np.exp(bend),
            "dispersion": tuning.scales["dispersion"] * np.exp(spread),
        }
        penalties = _penalties(model, values, replace(tuning, scales=tuning.scales | moved))
        factor, change, cost = _solve(terms, values, penalties)
        grid.append((factor, change))
        normalisers = sum(np.log(penalties[name].weight).sum() for name in moved)
        log_prior = sum(
            -0.5 * (np.log(scale / SCALES[name][0]) / SCALES[name][1]) ** 2 for name, scale in moved.items()
        )
        scores.append(log_prior - cost + 0.5 * (normalisers - factor.log_determinant))
    pairs = np.diff(np.rint(special.softmax(scores).cumsum() * (count // 2)), prepend=0).astype(int)
    noise = [(change, factor.draws(int(each), rng)) for (factor, change), each in zip(grid, pairs, strict=True) if each]
    return np.vstack([change + sign * draws for change, draws in noise for sign in (1, -1)])
