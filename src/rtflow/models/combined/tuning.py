"""Learning the combined model's scales, its sudden turns and its outliers, from a Gaussian about the current state."""

import numpy as np
from scipy import special

from rtflow.core.types import Array
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import Model
from rtflow.models.combined.observations import OUTLIER_SHARE, Counts, Penalty
from rtflow.models.combined.penalties import Tuning, penalties
from rtflow.models.combined.reports import Term

FIRST_BEND = 0.02  # Loose at first, so that nothing looks like an outlier too soon.
BENEFIT_OF_DOUBT = 3.0  # The bends have heavy tails, so a prediction is less sure than its Gaussian variance says.
LONGEST_STEP = 0.5  # in the log of a scale. Further off, the Gaussian says little about its likelihood.
STRIDE = 0.6  # The curvature of a scale's likelihood, over its upper bound, which would give needlessly short steps.
FARTHEST = 4.0  # sds. A report counts as no further off, or one dump of cases would make all the rest look like noise.


def first(model: Model) -> Tuning:
    signals = dict(zip(model.marks, model.signals, strict=True))
    scales = {name: median for name, (median, _) in model.scales.items()} | {"bend": FIRST_BEND}
    scales |= {f"noise{mark}": signal.first_noise for mark, signal in signals.items()}
    scales["dispersion"] = model.dispersion or scales["dispersion"]
    weights = {"bend": np.ones(model.size - model.seeded - 2)}
    weights |= {f"ratio{mark}": np.ones((model.size - 1) // 7) for mark in model.marks[1:]}
    return Tuning(scales, weights, {mark: np.ones(len(signal.series.count)) for mark, signal in signals.items()})


def tuned_terms(tuning: Tuning) -> list[str]:
    """Those whose variances are needed."""
    return [*tuning.weights, "dispersion", "weekday_drift", *(f"reports{mark}" for mark in tuning.trusts)]


def retuned(
    model: Model,
    values: dict[str, Term],
    variances: dict[str, Array],
    used: dict[str, Penalty],
    tuning: Tuning,
    pace: float,
) -> Tuning:
    """One update. `variances` are the terms' own under the penalties `used`, and `pace` damps the change."""
    now = penalties(model, values, tuning)
    free = {name: (1 - used[name].weight * variance).clip(min=1e-6) for name, variance in variances.items()}
    scales, doubts = dict(tuning.scales), {}
    for name, (seen, expected, power) in _evidence(model, values, now, free, tuning).items():
        scales[name], doubts[name] = _rescaled(model.scales[name], scales[name], seen, expected, power, pace)

    trusts, weights = {}, {}
    for mark, signal in zip(model.marks, model.signals, strict=True):
        name, before = f"reports{mark}", tuning.trusts[mark]
        trust = _trust(signal, values[name], now[name], variances[name] / free[name], tuning.scales[f"noise{mark}"])
        trusts[mark] = before + 0.5 * pace * (trust - before)
    for name, before in tuning.weights.items():
        tails = prior.BEND_TAILS if name == "bend" else prior.RATIO_TAILS
        squares = (values[name].value ** 2 + variances[name]) / tuning.scales[name] ** 2
        weights[name] = before * ((tails + 1) / (tails + squares) / before) ** pace
    return Tuning(scales, weights, trusts, doubts["bend"])


def _evidence(
    model: Model, values: dict[str, Term], now: dict[str, Penalty], free: dict[str, Array], tuning: Tuning
) -> dict[str, tuple[float, float, float]]:
    """For each scale: the sum of squares that it governs, its degrees of freedom, and its power in a variance."""
    scales, held = tuning.scales, len(free["weekday_drift"]) / 7  # Each week's mean is held already.
    found = {name: (2 * now[name].cost.sum(), free[name].sum(), 2.0) for name in tuning.weights}
    found["weekday_drift"] = 2 * now["weekday_drift"].cost.sum(), free["weekday_drift"].sum() - held, 2.0
    for mark, signal in zip(model.marks, model.signals, strict=True):
        squares, share = signal.misses(values[f"reports{mark}"].value, scales[f"noise{mark}"])
        share = tuning.trusts[mark] * share
        found[f"noise{mark}"] = share @ np.minimum(squares, FARTHEST**2), share @ free[f"reports{mark}"], 2.0
    if model.dispersion is None:
        k_share = (1 - prior.LEAST_SHAPE / model.momentum_shapes(scales["dispersion"])) / (1 + scales["dispersion"])
        found["dispersion"] = (2 * k_share @ now["dispersion"].cost, k_share @ free["dispersion"], -1.0)
    return found


def _rescaled(
    belief: tuple[float, float], scale: float, seen: float, expected: float, power: float, pace: float
) -> tuple[float, float]:
    """A Newton step on the marginal likelihood of a scale, and the variance of its log."""
    median, sd = belief
    slope = power / 2 * (seen - expected) - np.log(scale / median) / sd**2
    curvature = STRIDE * power**2 / 4 * (seen + max(expected, 0)) + 1 / sd**2
    return float(scale * np.exp(pace * np.clip(slope / curvature, -LONGEST_STEP, LONGEST_STEP))), 1 / curvature


def _trust(signal: Counts, reports: Term, penalty: Penalty, doubt: Array, noise: float) -> Array:
    """Each report judged against what the others predict for it, which has the variance `doubt`."""
    predicted = reports.value + (doubt * penalty.slope).clip(-3, 3)
    usual = np.log1p(-OUTLIER_SHARE) + signal.log_density(predicted, noise, BENEFIT_OF_DOUBT * doubt)
    return special.expit(usual - signal.outlier_log_density)
