"""The posterior that the paper sets up for each country."""

from collections.abc import Iterator

import pandas as pd

from rtflow.core.types import Settings
from rtflow.models.robust.problem import Problem
from rtflow.studies.abry.windows import LEAD, arrays, windows


def problems(
    counts: pd.DataFrame, cori: pd.DataFrame, penalties: Settings, prior_cv: Settings | None = None
) -> Iterator[tuple[str, pd.Series, Problem]]:
    """Each region, its dates, and its posterior at eq. 10's λ. `cori` starts with R_-1 and R_0."""
    for region, window in windows(counts):
        series, infectiousness = arrays(window)
        before, last = cori.loc[cori["region"] == region, "mean"].iloc[:LEAD]
        lambda_r = penalties["lambda_r_per_sd"] * series.std(ddof=1)
        spread = (prior_cv["lambda_r"], prior_cv["lambda_o"]) if prior_cv else None
        yield (
            region,
            window["date"],
            Problem(series, infectiousness, (before, last), lambda_r, penalties["lambda_o"], spread),
        )
