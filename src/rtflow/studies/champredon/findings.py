"""Our value for each of the author's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.studies.reproduction import Finding


def findings(
    posterior: pd.DataFrame, densities: pd.DataFrame, totals: pd.DataFrame, weeks: pd.DataFrame
) -> Iterator[Finding]:
    """`posterior` and `densities` are the main scenario's."""
    rows = posterior.set_index("parameter")
    lowest, highest = 100 * rows.loc["reduction", ["q025_lowest_of_200", "q025_highest_of_200"]]
    for cell, label in (("mean", "mean"), ("q025", "2.5%"), ("q975", "97.5%")):
        value, error = 100 * rows.loc["reduction", [cell, f"{cell}_mc"]]
        note = f"Over our sets of 200 runs it goes from {lowest:.0f} to {highest:.0f}." if cell == "q025" else ""
        yield Finding(
            f"Reduction in transmission, %, {label}", value, error, note, draws=rows.loc["reduction", "draws"]
        )
    for name, bins in densities.groupby("parameter"):
        prior = bins["prior"] / bins["prior"].sum()
        ratio = rows.loc[name, "sd"] / np.sqrt(prior @ (bins["value"] - prior @ bins["value"]) ** 2)
        note = "Ours is the posterior sd over the prior's."
        yield Finding(f"The data inform {name}", ratio, note=note, holds=ratio < 0.7)
        yield Finding(f"The data do not inform {name}", ratio, note=note, holds=ratio > 0.9)
    for row in totals.itertuples():
        note = f"What happened: {row.observed:,.0f}."
        yield Finding(f"{row.label}: {row.description}", row.mean, row.mc_error, note, draws=row.runs)
    inside = weeks.loc[
        (weeks["scenario"] == totals["scenario"].iloc[0]) & (weeks["outcome"] == "cases"), "cover95"
    ].dropna()
    if len(inside):
        note = f"Ours is the share of {len(inside)} weeks whose cases lay inside the 95% interval."
        yield Finding("The forecast matches what then happened", inside.mean(), note=note, holds=inside.mean() >= 0.8)
