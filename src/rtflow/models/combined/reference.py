"""The combined model in PyMC, sampled by NUTS, as a check of the Laplace approximation. Only for short series."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytensor.tensor as pt

from rtflow.core import renewal
from rtflow.core.nuts import Sampler, Tensor, add_density, free, pm, positive
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import SCALES, Model


def compiled(model: Model) -> Sampler:
    """Its draws hold `R` from day 0, and the four scales."""
    return Sampler(partial(_build, model), {})


def _normal(name: str, value: Tensor, sd: Tensor) -> None:
    add_density(name, pm.Normal.dist(0, sd), value)


def _log_gamma(name: str, value: Tensor, shape: Tensor) -> None:
    """The density of the log of a gamma variable over its mean."""
    pm.Potential(name, (shape * (pt.log(shape) + value - pt.exp(value)) - pt.gammaln(shape)).sum())


def _build(model: Model, _data: SimpleNamespace) -> None:
    size, lags, series, days = model.size, len(model.weights), model.series, np.eye(model.size)
    scales = {name: positive(name, median, 0.2, ()) for name, (median, _) in SCALES.items()}
    for name, (median, sd) in SCALES.items():
        add_density(name, pm.LogNormal.dist(np.log(median), sd), scales[name])

    # ln R, built from its first value, its first change and its bends.
    shocks, bent = free("shocks", 0.0, 0.1, (size,)), np.arange(size) >= 2
    add_density("bends", pm.StudentT.dist(prior.BEND_TAILS), shocks, bent)
    add_density("first", pm.Normal.dist(0, 1), shocks, ~bent)
    differences = days - (1 + prior.PERSISTENCE) * np.eye(size, k=-1) + prior.PERSISTENCE * np.eye(size, k=-2)
    differences[1, 0] = -1
    log_r = np.linalg.inv(differences) @ (
        shocks * (bent * scales["bend"] + np.pad([prior.FIRST_R_SD, prior.FIRST_SLOPE_SD], (0, size - 2)))
    )
    _normal("pull", log_r, prior.R_SD)
    pm.Deterministic("R", pt.exp(days[model.lead :] @ log_r))

    infections = free("infections", np.log(model.level), 0.02, (size,))
    seeding = np.vstack(
        [
            days[:1] / prior.SEED_LEVEL_SD,
            np.diff(days[:2], axis=0) / prior.SEED_SLOPE_SD,
            np.diff(days[:lags], 2, axis=0) / prior.SEED_BEND_SD,
        ]
    )
    _normal("seeding", seeding @ (infections - np.log(model.level[0])), 1.0)
    shapes = model.momentum_shapes(model.dispersion or scales["dispersion"])
    excess = free("momentum", 0.0, 0.1, (size,)) / pt.sqrt(shapes)
    _log_gamma("momentum", excess, shapes)
    pm.Potential("momentum_jacobian", -0.5 * pt.log(shapes).sum())
    infectiousness = pt.exp(infections + excess) @ renewal.infectiousness(days, model.weights) + model.outside
    _log_gamma("renewal", days[lags:] @ (infections - log_r - pt.log(infectiousness)), model.infection_shapes())

    # Weekday effects. Each whole week's mean is held at 1 exactly, which the fit does to within 0.3%.
    steps, first_week = free("weekday", 0.0, 0.1, (size,)), np.arange(size) < 7
    _normal("weekday", steps, 1.0)
    raw = pt.exp(
        np.linalg.inv(days - np.eye(size, k=-7))
        @ (steps * (first_week * prior.WEEKDAY_SD + ~first_week * scales["weekday_drift"]))
    )
    week = (size - 1 - np.arange(size)) // 7
    weekday = raw / ((week[:, None] == week) / np.bincount(week)[week] @ raw)

    delays = sum(chance * np.eye(size, k=-lag) for lag, chance in enumerate(model.delay))
    periods = (
        np.pad(model.report_of_day(), (model.lead, 0), constant_values=-1) == np.arange(len(series.count))[:, None]
    )
    mean = periods.astype(float) @ (weekday * (delays @ pt.exp(infections)))
    usual = pm.logp(pm.NegativeBinomial.dist(mu=mean, alpha=series.length / scales["noise"] ** 2), series.count)
    pm.Potential("reports", pt.logaddexp(np.log1p(-prior.OUTLIER_SHARE) + usual, model.outlier_log_density).sum())
