"""One fit's draws as tables."""

import numpy as np
import pandas as pd

from rtflow.core.diagnostics import mean_error
from rtflow.core.summary import pooled, summarise
from rtflow.core.types import Array
from rtflow.data import cleaning
from rtflow.models.regional.groups import Groups
from rtflow.models.regional.quadrature import Marginals
from rtflow.studies.donnat.variant import independent, independent_pooled

MISSED_MASS = 0.001
DIMS = {"R": ["region"], "contacts": ["region"]}


def parameters(draws: dict[str, Array], duration: int) -> dict[str, Array]:
    """The draws worth keeping, with τ and the contact rates that R implies."""
    r = draws["R"]
    kept = {"R": r, "tau": r[..., 0] / duration, "contacts": r / r[..., :1]}
    if "weights" in draws:
        kept["weights"] = draws["weights"]
    return kept


def r_table(
    model: str, kept: dict[str, Array], regions: Array, flag: str = "", exact: Marginals | None = None
) -> pd.DataFrame:
    """R and the contact rate by group. A fit with a `flag` gives no values.

    `exact` is the spatial model's quadrature, which flags a second mode.
    """
    table = summarise(pooled(kept["R"]))[["mean", "q025", "q975", "sd"]].assign(mc_error=mean_error(kept["R"]))
    for name in ("contacts", "tau"):
        summary = summarise(pooled(kept[name]))
        for cell in ("mean", "q025", "q975"):
            table[f"{name}_{cell}"] = np.broadcast_to(summary[cell], len(table))
    table = table * np.nan if flag else table
    table.insert(4, "region", regions)
    table.insert(6, "flag", flag)
    if exact and not flag and model in ("spatial", "cauchy"):  # Their chains are kept to the main mode.
        missed = exact.main_mode()[2]
        table["flag"] = cleaning.flags(len(table), second_mode=missed > MISSED_MASS)
        if model == "spatial":
            table = table.assign(quadrature_mean=exact.mean, second_mode_mass=missed.round(4))
    return table.assign(model=model)


def comparison_table(groups: Groups, regions: Array) -> pd.DataFrame:
    """The estimators without a hierarchy: each group by itself, and all groups summed."""
    tables = [
        independent(groups).summary().assign(model="per_group", region=regions),
        independent_pooled(groups).summary().assign(model="pooled", region="All groups"),
    ]
    return pd.concat(tables, ignore_index=True)[["model", "region", "mean", "q025", "q975", "sd"]]
