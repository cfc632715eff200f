"""Minus the combined model's log posterior, term by term, given what has been learnt of its scales."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rtflow.core.types import Array
from rtflow.models.combined.model import Model
from rtflow.models.combined.observations import Penalty
from rtflow.models.combined.reports import Term


@dataclass(frozen=True)
class Tuning:
    """All that is learnt besides the state."""

    scales: dict[str, float]
    weights: dict[str, Array]  # for the terms with heavy tails, each value's precision over the usual one
    trusts: dict[str, Array]  # by a signal's mark, each report's chance of not being an outlier
    bend_doubt: float = 0.0  # the variance of the log of the bends' scale

    @property
    def trust(self) -> Array:
        """That of the main signal."""
        return self.trusts[""]


def penalties(model: Model, values: dict[str, Term], tuning: Tuning) -> dict[str, Penalty]:
    scales = tuning.scales
    precisions: dict[str, Array | float] = {name: each / scales[name] ** 2 for name, each in tuning.weights.items()}
    precisions["weekday_drift"] = scales["weekday_drift"] ** -2
    found = {}
    for mark, signal in zip(model.marks, model.signals, strict=True):
        whole = signal.penalty(values[f"reports{mark}"].value, scales[f"noise{mark}"])
        found[f"reports{mark}"] = Penalty(*(tuning.trusts[mark] * each for each in whole))
    found["dispersion"] = _log_gamma(values["dispersion"].value, model.momentum_shapes(scales["dispersion"]))
    gaussian = [name for name in values if name not in found]
    return found | {name: _gaussian(values[name].value, precisions.get(name, 1.0)) for name in gaussian}


def total_cost(found: dict[str, Penalty]) -> float:
    return float(sum(each.cost.sum() for each in found.values()))


def _gaussian(value: Array, precision: Array | float) -> Penalty:
    slope = precision * value
    return Penalty(0.5 * slope * value, slope, np.full(value.shape, precision))


def _log_gamma(value: Array, shape: Array) -> Penalty:
    """For the log of a gamma variable over its mean."""
    excess = np.expm1(value)
    return Penalty(shape * (excess - value), shape * excess, shape * special.exprel(value))
