"""From one country's draws to its tables."""

import numpy as np
import pandas as pd

from rtflow.core.diagnostics import convergence
from rtflow.core.summary import pooled, summarise, summarise_r
from rtflow.models.robust.problem import Draws, Path, Problem
from rtflow.studies.abry.windows import interval_area

COLLAPSE = (
    "λ_R collapsed to under a quarter of its prior mean, so R follows the noise in the counts. "
    "The rows are flagged lambda_collapsed. Use the fixed model, or a shorter window."
)


def stored_path(modes: pd.DataFrame, region: str) -> Path:
    """A region's MAP, from its `rt` rows."""
    rows = modes[modes["region"] == region]
    return Path(rows["mean"].to_numpy(), rows["outlier"].to_numpy())


def _flag(problem: Problem, draws: Draws) -> str:
    return "lambda_collapsed" if draws.collapsed(problem) else ""


def summary(problem: Problem, draws: Draws) -> pd.DataFrame:
    """R by day, with the outlier O and the corrected count Z - O."""
    corrected = summarise(problem.counts - pooled(draws.outliers))
    return summarise_r(pooled(draws.r)).assign(
        flag=_flag(problem, draws),
        outlier=problem.counts - corrected["mean"],
        corrected=corrected["mean"],
        corrected_q025=corrected["q025"],
        corrected_q975=corrected["q975"],
    )


def chain_table(problem: Problem, draws: Draws, model: str, region: str) -> pd.DataFrame:
    """What Tables I and II need from each chain, with the fit's diagnostics. Stops if it did not converge."""
    diagnostics = convergence(draws.named(problem)).require(
        f"The {model} posterior for {region}", "Raise abry.sampler.draws."
    )
    units = np.array([problem.counts.std(ddof=1), 1e-3])
    rows = []
    for chain, (r, penalties) in enumerate(zip(draws.r, draws.penalties, strict=True)):
        band, scaled = summarise(r), summarise(penalties / units).set_axis(["lambda_r", "lambda_o"])
        cells = {f"{name}_{cell}": scaled.loc[name, cell] for name in scaled.index for cell in ("mean", "q025", "q975")}
        area = interval_area(band["q025"].to_numpy(), band["q975"].to_numpy())
        rows.append({"model": model, "region": region, "chain": chain, "area": area, **cells})
    return pd.DataFrame(rows).assign(**diagnostics, flag=_flag(problem, draws))
