"""The momentum model in PyMC, as an independent check of the tuned sampler. It needs cases on every day."""

import numpy as np

from rtflow.core import renewal
from rtflow.core.nuts import Sampler, pm
from rtflow.core.types import Array
from rtflow.models.momentum.model import Model


def sampler(models: list[Model], counts: Array) -> Sampler:
    """It draws `R` as (chain, draw, model, 1), for models that differ in k alone, each with a row of `counts`.

    They are fitted side by side, since compiling takes far longer than sampling.
    """
    model, k = models[0], np.array([[each.dispersion] for each in models])
    reach = renewal.infectiousness(np.eye(model.span - 1, model.span), model.weights)[:, -model.window :]

    with pm.Model(check_bounds=False) as built:
        r = pm.InverseGamma("R", model.prior_shape, model.prior_scale, shape=k.shape)
        relative = pm.Gamma("momentum_over_R", k * counts[:, :-1], k)
        pm.Poisson("cases", r * (relative @ reach), observed=counts[:, -model.window :])
    return Sampler(built)
