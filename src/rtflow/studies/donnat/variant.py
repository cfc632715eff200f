"""One variant's counts and weights, as the models take them."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from rtflow.core import generation
from rtflow.core.types import Array, Settings
from rtflow.models.cori import GammaPosterior
from rtflow.models.regional.groups import Groups


def weights(mean: float, sd: float, lags: int, discretise: str) -> Array:
    """A normal serial interval: its density at 0, 1, ..., or its mass between s and s + 1."""
    if discretise == "density":
        return generation.normalised(np.exp(-0.5 * ((np.arange(lags) - mean) / sd) ** 2))
    return generation.normalised(np.diff(special.ndtr((np.arange(1, lags + 2) - mean) / sd)))


def matrix(counts: pd.DataFrame) -> Array:
    """A `counts` table as (group, day)."""
    return counts["count"].to_numpy(float).reshape(counts["region"].nunique(), -1)


def groups_of(counts: pd.DataFrame, variant: Settings, generation_time: Settings) -> Groups:
    """The fitted days."""
    profile = weights(**generation_time, discretise=variant["discretise"])
    return Groups(matrix(counts[counts["fitted"]]), profile, variant["tau_beta"], variant["skip_first_day"])


def as_scripts(variant: Settings) -> bool:
    """Whether its earlyR forecasts and policy runs follow the authors' scripts, and not their text."""
    return bool(variant.get("authors_scripts"))


def independent(groups: Groups) -> GammaPosterior:
    """Each group by itself, with a flat prior: the likelihood that earlyR maximises (eq. 8)."""
    cases, exposure = groups.poisson_totals()
    return GammaPosterior(1 + cases, exposure)


def independent_pooled(groups: Groups) -> GammaPosterior:
    """`independent` for the sum of all groups."""
    return independent(replace(groups, counts=groups.counts.sum(axis=0, keepdims=True)))
