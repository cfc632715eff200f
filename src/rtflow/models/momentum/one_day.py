"""Section 4: with a one-day generation interval, θ integrates out and the posterior has a closed form."""

from typing import Any

import numpy as np
from scipy import special, stats

from rtflow.core.types import Array
from rtflow.models.momentum.model import Model


def beta_prior(model: Model) -> tuple[float, float]:
    """The beta prior on R / (R + k) that gives R the mean and variance of the model's inverse gamma."""
    mean = model.prior_scale / (model.prior_shape - 1)
    variance = mean**2 / (model.prior_shape - 2)
    second = 2 + mean * (mean + model.dispersion) / variance
    return mean * (second - 1) / model.dispersion, second


def _updated(model: Model, counts: Array) -> tuple[float, float]:
    first, second = beta_prior(model)
    return first + counts[1:].sum(), second + model.dispersion * counts[:-1].sum()


def posterior(model: Model, counts: Array) -> Any:
    """Eq. 4.5, as a SciPy distribution of R. With a single day's count, it is the prior."""
    return stats.betaprime(*_updated(model, counts), scale=model.dispersion)


def normal_approximation(model: Model, counts: Array) -> Any:
    """The normal distribution at eq. 4.5's mode, with its curvature."""
    (first, second), k = _updated(model, counts), model.dispersion
    return stats.norm(k * (first - 1) / (second + 1), k * np.sqrt((first + second) * (first - 1) / (second + 1) ** 3))


def moments(model: Model, counts: Array) -> tuple[float, float]:
    """R's mean and sd under the model's own inverse-gamma prior, by quadrature of eq. 4.3."""
    r, k = np.geomspace(1e-3, 1e3, 20_000), model.dispersion
    explained = counts[1:][counts[:-1] > 0].sum()
    likelihood = explained * np.log(r / (r + k)) + k * counts[:-1].sum() * np.log(k / (r + k))
    mass = special.softmax(likelihood - model.prior_shape * np.log(r) - model.prior_scale / r)
    return float(mass @ r), float(np.sqrt(mass @ r**2 - (mass @ r) ** 2))
