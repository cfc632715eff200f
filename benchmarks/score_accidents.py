"""The nowcast on real versions, with accidents put into 5% of the regions' releases.

A third of the regions have them all, so that the others stay untouched. A release comes late, is a copy of the one
before, or has one of its last counts ten times too high or too low until the next.
"""

import numpy as np
import pandas as pd
from common import SHARED

import rtflow
from rtflow.core.scores import HUB_LEVELS, weighted_interval_score

SHARE, TOUCHED = 0.05, 1 / 3
SEEDS = range(3)


def with_accidents(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """One region's versions, as rows of changes."""
    versions = rows.pivot(index="as_of", columns="date", values="count").ffill()
    values = versions.to_numpy(copy=True)
    for at in 1 + np.flatnonzero(rng.random(len(values) - 1) < SHARE / TOUCHED):
        kind, known = rng.choice(["late", "copied", "high", "low"]), np.flatnonzero(np.isfinite(values[at]))
        if kind in ("late", "copied"):
            values[at] = values[at - 1]
        else:
            values[at, rng.choice(known[-3:])] *= 10 if kind == "high" else 0.1
    changed = pd.DataFrame(values.round(), versions.index, versions.columns)
    return changed.where(changed != changed.shift()).stack().dropna().rename("count").reset_index()


def scored(rows: pd.DataFrame, truth: pd.Series, origins: int) -> pd.DataFrame:
    """Each weekly total's score in logs, and whether its 90% interval held."""
    found = rtflow.nowcast(rows, origins=origins).nowcast.query("target == 'weekly count'")
    values, labels = found["value"].to_numpy().reshape(-1, len(HUB_LEVELS)).clip(min=0), found.iloc[:: len(HUB_LEVELS)]
    came = truth.reindex(pd.MultiIndex.from_frame(labels[["location", "target_end_date"]])).to_numpy()
    low, high = values[:, np.isin(HUB_LEVELS, [0.05, 0.95])].T
    score = weighted_interval_score(np.log1p(values), np.log1p(came))
    return labels.assign(score=score, held=(low <= came) & (came <= high)).dropna()


def main() -> None:
    for folder, file, final, column, origins in (
        ("nowcast", "reports", "truth", "observed", 159),
        ("us/flu-2024", "vintages", "observed", "count", 26),
    ):
        rows = pd.read_csv(SHARED / folder / f"{file}.csv.gz", dtype={"region": str})
        truth = pd.read_csv(SHARED / folder / f"{final}.csv", dtype={"region": str}, parse_dates=["date"])
        truth = truth.set_index(["region", "date"])[column]
        clean, regions = scored(rows, truth, origins), rows["region"].unique()
        for seed in SEEDS:
            rng = np.random.default_rng(seed)
            touched = rng.choice(regions, round(TOUCHED * len(regions)), replace=False)
            parts = [with_accidents(rows[rows["region"] == name], rng).assign(region=name) for name in touched]
            found = scored(pd.concat([rows[~rows["region"].isin(touched)], *parts], ignore_index=True), truth, origins)
            before, after = (
                each.groupby(each["location"].isin(touched))[["score", "held"]].mean() for each in (clean, found)
            )
            ratio, held = after["score"][False] / before["score"][False], (after["held"][True], before["held"][True])
            print(
                f"{folder}, seed {seed}: untouched regions score {ratio:.3f} of their own without accidents", end="; "
            )
            print(f"touched ones cover {held[0]:.3f}, and {held[1]:.3f} without", flush=True)


if __name__ == "__main__":
    main()
