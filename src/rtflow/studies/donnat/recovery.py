"""Appendix A's experiment, repeated, and the checks of the models that need no MCMC."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import optimize

from rtflow.core import generation, renewal
from rtflow.core.diagnostics import Check, coverage_check
from rtflow.core.seeds import generator
from rtflow.core.summary import summarise
from rtflow.core.types import Array
from rtflow.models import seir
from rtflow.models.regional import conjugate
from rtflow.models.regional.groups import Groups
from rtflow.studies.donnat.variant import independent

# Algorithm 1.
GROUPS, LAGS, DAYS, TAU, FIRST_CONTACTS = 10, 15, 20, 0.1, 2.0
DRAWS = 4000


def recovery(weights: Array, repeats: int, seed: int) -> pd.DataFrame:
    """Each simulated group's true R, beside its posterior with the hierarchy and without."""
    weights, tables = generation.normalised(weights[:LAGS]), []
    for repeat in range(repeats):
        rng = generator(seed, "donnat", "recovery", repeat)
        groups, r = _outbreaks(weights, rng)
        draws = conjugate.sample(groups, (DRAWS,), rng)
        posteriors = {"hierarchical": summarise(draws), "independent": independent(groups).summary()}
        for method, summary in posteriors.items():
            labels = {"repeat": repeat, "method": method, "group": np.arange(1, GROUPS + 1), "truth": r}
            tables.append(pd.DataFrame(labels).join(summary[["mean", "sd", "q025", "q25", "q75", "q975"]]))
    return pd.concat(tables, ignore_index=True).assign(data="simulated")


def _outbreaks(weights: Array, rng: np.random.Generator) -> tuple[Groups, Array]:
    r = np.concatenate([[FIRST_CONTACTS], rng.gamma(5, size=GROUPS - 1)]) * TAU * LAGS
    first = np.maximum(rng.poisson(10, (GROUPS, 1)), 1)
    later = renewal.project(first, weights, DAYS - 1, lambda day, phi: renewal.poisson(r * phi, rng))
    return Groups(np.hstack([first, later]), weights, tau_beta=39), r


def checks(recovered: pd.DataFrame) -> Iterator[Check]:
    rows = recovered[recovered["method"] == "hierarchical"]
    for level, low, high in ((0.95, "q025", "q975"), (0.5, "q25", "q75")):
        yield coverage_check("R in the Poisson hierarchy", rows["truth"].between(rows[low], rows[high]), level)

    final_size = optimize.brentq(lambda share: 1 - share - np.exp(-2.5 * share), 0.1, 1)
    yield Check(
        "SEIR: error against the final-size relation",
        abs(seir.solve(2.5, 5, 3, 1e-7, 600)[3, -1] - final_size),
        high=1e-5,
    )
