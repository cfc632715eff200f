"""The combined model in PyMC, sampled by NUTS, as a check of the Laplace approximation. Only for short series."""

from typing import Any

import numpy as np
import pytensor.tensor as pt

from rtflow.core import renewal
from rtflow.core.nuts import Fit, Sampler, Tensor, pm
from rtflow.models.combined import model as prior
from rtflow.models.combined.model import SCALES, Model
from rtflow.models.combined.observations import OUTLIER_SHARE


def sample(model: Model, rng: np.random.Generator, **settings: Any) -> Fit:
    """Its draws hold `R` from day 0, and the four scales."""
    with pm.Model(check_bounds=False) as built:
        _build(model)
    fit = Sampler(built).sample(rng, **settings)
    return Fit({name: fit.draws[name] for name in (*SCALES, "R")}, fit.divergences)


def free(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """An unconstrained variable with no prior yet, whose chains start within `scale` of `centre`."""
    return centre + scale * pm.Flat(f"{name}_free", shape=shape)


def positive(name: str, centre: Tensor, scale: Tensor, shape: tuple[int, ...]) -> Tensor:
    """`free` on the log scale, with the Jacobian. The variable is saved under `name`."""
    log_value = free(name, pm.math.log(centre), scale, shape)
    pm.Potential(f"{name}_jacobian", log_value.sum())
    return pm.Deterministic(name, pm.math.exp(log_value))


def add_density(name: str, distribution: Tensor, value: Tensor) -> None:
    """Say that `value` follows `distribution`."""
    pm.Potential(f"{name}_density", pm.logp(distribution, value).sum())


def _normal(name: str, value: Tensor, sd: Tensor) -> None:
    add_density(name, pm.Normal.dist(0, sd), value)


def _log_gamma(name: str, value: Tensor, shape: Tensor) -> None:
    """The density of the log of a gamma variable over its mean."""
    pm.Potential(name, (shape * (pt.log(shape) + value - pt.exp(value)) - pt.gammaln(shape)).sum())


def _build(model: Model) -> None:
    scales = {name: positive(name, median, 0.2, ()) for name, (median, _) in SCALES.items()}
    for name, (median, sd) in SCALES.items():
        add_density(name, pm.LogNormal.dist(np.log(median), sd), scales[name])
    infections = _infections(model, scales)

    series, days = model.series, np.eye(model.size)
    delays = sum(chance * np.eye(model.size, k=-lag) for lag, chance in enumerate(model.delay))
    report = np.pad(model.report_of_day(), (model.lead, 0), constant_values=-1)
    periods = (report == np.arange(len(series.count))[:, None]) @ days
    mean = series.effort * (periods @ (_weekday(model.size, scales["weekday_drift"]) * (delays @ pt.exp(infections))))
    usual = pm.logp(pm.NegativeBinomial.dist(mu=mean, alpha=model.signals[0].shapes(scales["noise"])), series.count)
    pm.Potential("reports", pt.logaddexp(np.log1p(-OUTLIER_SHARE) + usual, model.signals[0].outlier_log_density).sum())


def _infections(model: Model, scales: dict[str, Tensor]) -> Tensor:
    """Their logs, with the priors of the seeded days, of the momentum, and of the R that they imply."""
    days, seeded = np.eye(model.size), model.seeded
    seeding = np.vstack(
        [
            days[:1] / prior.SEED_LEVEL_SD,
            np.diff(days[:2], axis=0) / prior.SEED_SLOPE_SD,
            np.diff(days[:seeded], 2, axis=0) / prior.SEED_BEND_SD,
        ]
    )
    renewed, changes = days[seeded:], np.diff(days[seeded:], axis=0)
    first = np.vstack([renewed[:1] / prior.FIRST_R_SD, changes[:1] / prior.FIRST_SLOPE_SD])
    bends = changes[1:] - prior.PERSISTENCE * changes[:-1]

    shapes = model.momentum_shapes(model.dispersion or scales["dispersion"])
    excess = free("momentum", 0.0, 0.1, (model.size,)) / pt.sqrt(shapes)
    _log_gamma("momentum", excess, shapes)
    # NUTS moves in shocks that would be the bends if the renewal equation were linear. The density is still exact.
    spread = renewal.infectiousness(days, model.weights).T
    linear = np.vstack([first, bends])
    shocks = free("shocks", 0.0, 0.01, (model.size,)) * scales["bend"] ** (np.arange(model.size) >= seeded + 2)
    passed_on = np.vstack([0 * seeding, linear @ spread]) @ excess
    infections = np.linalg.inv(np.vstack([seeding, linear @ (days - spread)])) @ (shocks + passed_on)
    pm.Potential("jacobian", len(bends) * pt.log(scales["bend"]) - 0.5 * pt.log(shapes).sum())
    _normal("seeding", seeding @ infections, 1.0)

    infections = infections + np.log(model.level[0])
    log_r = infections - pt.log(spread @ pt.exp(infections + excess) + model.outside)
    pm.Deterministic("R", pt.exp(days[model.lead :] @ log_r))
    add_density("bends", pm.StudentT.dist(prior.BEND_TAILS, sigma=scales["bend"]), bends @ log_r)
    _normal("levels", np.vstack([first, renewed[7::7] / prior.WEEKLY_R_SD]) @ log_r, 1.0)
    return infections


def _weekday(size: int, drift: Tensor) -> Tensor:
    """The effects, exactly, where the fit takes their first-order change. Each whole week's mean is 1."""
    steps, first_week = free("weekday", 0.0, 0.1, (size,)), np.arange(size) < 7
    _normal("weekday", steps, 1.0)
    sds = first_week * prior.WEEKDAY_SD + ~first_week * drift
    raw = pt.exp(np.linalg.inv(np.eye(size) - np.eye(size, k=-7)) @ (steps * sds))
    week = (size - 1 - np.arange(size)) // 7
    return raw / ((week[:, None] == week) / np.bincount(week)[week] @ raw)
