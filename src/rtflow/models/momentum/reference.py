"""The momentum model in PyMC, as an independent check of the tuned sampler. It needs cases on every day."""

from typing import Any

import numpy as np

from rtflow.core import renewal
from rtflow.core.nuts import Fit
from rtflow.core.pymc_models import pm, sample_model
from rtflow.core.types import Array
from rtflow.models.momentum.model import Model


def sample(models: list[Model], counts: Array, rng: np.random.Generator, **settings: Any) -> Fit:
    """`R` as (chain, draw, model), for models that differ in k alone, each with its own row of `counts`.

    They are fitted side by side, since compiling takes far longer than sampling.
    """
    model, k = models[0], np.array([[each.dispersion] for each in models])
    reach = renewal.infectiousness(np.eye(model.span - 1, model.span), model.weights)[:, -model.window :]

    def build() -> None:
        r = pm.InverseGamma("R", model.prior_shape, model.prior_scale, shape=k.shape)
        relative = pm.Gamma("momentum_over_R", k * counts[:, :-1], k)
        pm.Poisson("cases", r * (relative @ reach), observed=counts[:, -model.window :])

    fit = sample_model(build, ["R"], rng, **settings)
    return Fit({"R": fit.draws["R"][..., 0]}, fit.divergences)
