"""Tables I and II. As in the paper, each cell is the average over independent runs: here, the chains."""

from collections.abc import Iterator

import pandas as pd

from rtflow.core.summary import standard_error
from rtflow.core.types import Settings
from rtflow.studies.abry.windows import interval_area
from rtflow.studies.reproduction import Finding

PENALTIES = {"lambda_r": "lambda_R/std(Z)", "lambda_o": "lambda_O x 1000"}
CELLS = {"mean": "mean", "q025": "2.5%", "q975": "97.5%"}


def penalties(chains: pd.DataFrame) -> pd.DataFrame:
    """Table I: the posterior of λ."""
    rows = []
    for region, runs in chains[chains["model"] == "hierarchical"].groupby("region", sort=False):
        for name, label in PENALTIES.items():
            values = {cell: runs[f"{name}_{cell}"].mean() for cell in CELLS}
            errors = {f"{cell}_mc_error": standard_error(runs[f"{name}_{cell}"]) for cell in CELLS}
            rows.append({"region": region, "parameter": label, **values, **errors})
    return pd.DataFrame(rows)


def areas(rt: pd.DataFrame, chains: pd.DataFrame) -> pd.DataFrame:
    """Table II: the area of the 95% band of R. EpiEstim's includes its two earlier days, as the paper's does."""
    rows = [
        (region, "cori", interval_area(band["q025"].to_numpy(), band["q975"].to_numpy()), 0.0)
        for region, band in rt[rt["model"] == "cori"].groupby("region", sort=False)
    ] + [
        (region, model, runs["area"].mean(), standard_error(runs["area"]))
        for (model, region), runs in chains.groupby(["model", "region"], sort=False)
    ]
    return pd.DataFrame(rows, columns=["region", "model", "area", "mc_error"])


def findings(table1: pd.DataFrame, table2: pd.DataFrame, fixed: Settings) -> Iterator[Finding]:
    """Every cell of both tables, and the paper's claim about them."""
    for _, row in table1.iterrows():
        for cell, label in CELLS.items():
            yield Finding(f"Table I: {row['region']}, {row['parameter']}, {label}", row[cell], row[f"{cell}_mc_error"])
    yield Finding(f"Table I: eq. 10, {PENALTIES['lambda_r']}", fixed["lambda_r_per_sd"])
    yield Finding(f"Table I: eq. 10, {PENALTIES['lambda_o']}", 1000 * fixed["lambda_o"])
    for row in table2.itertuples():
        yield Finding(f"Table II: {row.region}, {row.model}", row.area, row.mc_error)
    area = table2.pivot(index="region", columns="model", values="area")
    margin = float((area["hierarchical"] / area[["cori", "fixed"]].max(axis=1)).min())
    note = "Ours is the smallest ratio of its area to the next largest."
    yield Finding("The hierarchical intervals are the widest in every country", margin, note=note, holds=margin > 1)
