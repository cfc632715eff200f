"""Our value for each of the author's results."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.studies.reproduction import Finding


def findings(posterior: pd.DataFrame, ess: float, densities: pd.DataFrame, totals: pd.DataFrame) -> Iterator[Finding]:
    """`posterior` and `densities` are the main scenario's."""
    rows = posterior.set_index("parameter")
    error = 100 * rows.loc["reduction", "sd"] / np.sqrt(ess)
    for cell, label, factor in (("mean", "mean", 1), ("q025", "2.5%", 2.7), ("q975", "97.5%", 2.7)):
        # A normal sample's 2.5% quantile is 2.7 times as noisy as its mean.
        yield Finding(f"Reduction in transmission, %, {label}", 100 * rows.loc["reduction", cell], factor * error)
    for name, bins in densities.groupby("parameter"):
        prior = bins["prior"] / bins["prior"].sum()
        ratio = rows.loc[name, "sd"] / np.sqrt(prior @ (bins["value"] - prior @ bins["value"]) ** 2)
        note = "Ours is the posterior sd over the prior's."
        yield Finding(f"The data inform {name}", ratio, note=note, holds=ratio < 0.7)
        yield Finding(f"The data do not inform {name}", ratio, note=note, holds=ratio > 0.9)
    for row in totals.itertuples():
        yield Finding(f"{row.scenario}: {row.quantity}", row.mean, row.mc_error, f"What happened: {row.observed:,.0f}.")
    known = totals[(totals["scenario"] == totals["scenario"].iloc[0]) & totals["observed"].notna()]
    missed = known.loc[known["verdict"] == "missed", "quantity"]
    note = (
        f"Ours is the share of {len(known)} totals inside their 95% intervals. Missed: {', '.join(missed) or 'none'}."
    )
    if len(known):
        yield Finding(
            "The forecast matches what then happened", 1 - len(missed) / len(known), note=note, holds=missed.empty
        )
