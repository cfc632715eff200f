"""Figure 1's experiment: how soon each sampler settles, from three starting points."""

import numpy as np
import pandas as pd

from rtflow.core.seeds import generator
from rtflow.core.types import Array, Settings
from rtflow.models.robust import pgdual, sampler
from rtflow.models.robust.problem import Path, Problem


def starts(problem: Problem, smooth_r: Array) -> dict[str, Path]:
    """R = 1 with no outliers, EpiEstim's R with the outliers that it leaves, and the paper's average of the two."""
    residual = problem.counts - smooth_r * problem.infectiousness
    labels = {"R = 1": 0.0, "halfway (the paper's)": 0.5, "EpiEstim": 1.0}
    # A day without cases would otherwise start on the edge of the domain.
    return {name: Path(1 + share * (smooth_r - 1), share * residual + 1e-3) for name, share in labels.items()}


def traces(problem: Problem, smooth_r: Array, settings: Settings, seed: int) -> pd.DataFrame:
    """The log posterior of eq. 12 at iterations spaced evenly on a log scale."""
    tables = []
    for name, start in starts(problem, smooth_r).items():
        for method in ("tuned", "pgdual"):
            total = settings[f"{method}_iterations"]
            iterations = np.unique(np.geomspace(1, total, 200).astype(int))
            rng = generator(seed, "abry", "convergence", name, method)
            if method == "tuned":
                r, outliers, penalties = sampler.trace(problem, start, rng, iterations)
            else:
                r, outliers, penalties = pgdual.trace(problem, start, rng, iterations, burn_in=total)
            columns = {"region": settings["region"], "sampler": method, "start": name, "iteration": iterations}
            tables.append(pd.DataFrame({**columns, "log_posterior": problem.log_posterior(r, outliers, penalties)}))
    return pd.concat(tables, ignore_index=True)
