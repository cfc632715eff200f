"""The tables behind Figure 8 and the width law of eq. 1.1."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from rtflow.models.momentum import one_day
from rtflow.models.momentum.model import Model


def densities(model: Model) -> pd.DataFrame:
    """The two priors on both scales, then the exact posterior and its approximation for a steady 20 cases a day."""
    k, counts, r = model.dispersion, np.full(model.window + 1, 20.0), np.geomspace(0.02, 200, 1200)
    curves = {
        "inverse-gamma prior": stats.invgamma(model.prior_shape, scale=model.prior_scale),
        "beta prior": one_day.posterior(model, np.zeros(1)),
        "exact posterior": one_day.posterior(model, counts),
        "normal approximation": one_day.normal_approximation(model, counts),
    }
    return pd.concat(
        pd.DataFrame(
            {
                "curve": name,
                "r": r,
                "density": curve.pdf(r),
                "share": r / (r + k),
                "share_density": curve.pdf(r) * (r + k) ** 2 / k,
            }
        )
        for name, curve in curves.items()
    )


def widths(base: Model) -> pd.DataFrame:
    """The exact 90% width at R = 1, beside the law 2 z / √(k ΣI)."""
    rows = []
    for k in (0.01, base.dispersion, 0.3, 1.0):
        for daily in np.geomspace(10, 100_000, 13):
            low, high = one_day.posterior(replace(base, dispersion=k), np.full(base.window + 1, daily)).interval(0.9)
            size = k * daily * base.window
            rows.append(
                {"k": k, "k_times_cases": size, "width": high - low, "law": 2 * stats.norm.ppf(0.95) / np.sqrt(size)}
            )
    return pd.DataFrame(rows)


def prior_constants(model: Model) -> pd.DataFrame:
    """The numbers that the paper prints about its priors."""
    prior = stats.invgamma(model.prior_shape, scale=model.prior_scale)
    values = {"Prior mean of R": prior.mean(), "Prior sd of R": prior.std()}
    for label, k in (("", model.dispersion), (", at k = 0.1", 0.1)):
        first, second = one_day.beta_prior(replace(model, dispersion=k))
        values |= {f"Beta prior: first shape{label}": first, f"Beta prior: second shape{label}": second}
    return pd.DataFrame(values.items(), columns=["item", "value"])
