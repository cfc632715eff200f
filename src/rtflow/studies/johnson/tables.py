"""Table 1, and the paper's claims."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.scores import covered
from rtflow.core.summary import share_error
from rtflow.studies.reproduction import Finding

KEYS = ["mode", "target", "region", "model"]
POOLED = "all countries"
NOTICEABLY = 0.05  # The least relative difference that counts as one.


def with_outcomes(forecasts: pd.DataFrame, infections: pd.DataFrame, mean_delay: float) -> pd.DataFrame:
    """Add each forecast week's `observed` total: of the daily median infections, or of the raw reports."""
    daily = {region: rows.set_index("date") for region, rows in infections.groupby("region")}

    def observed(row: pd.Series) -> float:
        shift = round(mean_delay) if (row["mode"], row["target"]) == ("hindsight", "raw") else 0
        week = pd.Timestamp(row["origin"]) + pd.to_timedelta(np.arange(1, 8) + shift, "D")
        return daily[row["region"]].loc[week, "count" if row["target"] == "raw" else "q50"].sum()

    return forecasts.assign(observed=forecasts.apply(observed, axis=1)).set_index([*KEYS, "origin"]).reset_index()


def coverage(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Table 1."""
    hits = forecasts[KEYS].join(covered(forecasts, forecasts["observed"]))
    cells = hits.groupby(KEYS, sort=False)
    return cells[["cover50", "cover90"]].mean().assign(weeks=cells.size()).reset_index()


def _cells(table1: pd.DataFrame) -> Iterator[Finding]:
    """Each cell is a share of a few weeks, so it has a binomial error. Only the pooled ones can tell much."""
    totals = {"cover50": "mean", "cover90": "mean", "weeks": "sum"}
    pooled = table1.groupby(["mode", "target", "model"], as_index=False).agg(totals).assign(region=POOLED)
    cells = pd.concat([table1, pooled]).set_index(KEYS)
    for (target, region, model), row in cells.loc["hindsight"].iterrows():
        for level in ("cover50", "cover90"):
            item = f"Table 1: {region}, {target}, {model}, {level.removeprefix('cover')}% coverage"
            note = f"In real time it is {cells.loc[('real_time', target, region, model), level]:.2f}."
            error = share_error(row[level], int(row["weeks"]))
            week = 1 / row["weeks"]  # Another seed moves a week or so across the edge of its interval.
            yield Finding(item, row[level], error, note, jump=week, seed_error=0.0)


def _easier_and_harder(simulated: pd.DataFrame) -> Iterator[Finding]:
    """Section 2.2's claims about R = 1.5 and R = 0.7."""
    means = simulated.groupby("r")[["width", "momentum_coverage"]].mean()
    if {0.7, 1, 1.5} <= set(means.index):
        ratio = float(means["width"][1.5] / means["width"][1])
        note = f"Ours is the mean width over that at R = 1. Relative to R itself, it is {ratio / 1.5:.2f}."
        yield Finding(
            "Simulation: intervals are much narrower at R = 1.5", ratio, note=note, holds=ratio < 1 - NOTICEABLY
        )
        ratio = float(means["momentum_coverage"][0.7] / means["momentum_coverage"][[1, 1.5]].mean())
        note = "Ours is the coverage over that at the other values of R."
        yield Finding("Simulation: θ is covered worse at R = 0.7", ratio, note=note, holds=ratio < 1 - NOTICEABLY)


def _june_spike(rt: pd.DataFrame, strong: str) -> Iterator[Finding]:
    june = rt[(rt["region"] == "Croatia") & (rt["date"].dt.month == 6)].pivot(
        index="date", columns="model", values="mean"
    )
    if len(june):
        peak = june.loc[june["cori"].idxmax()]
        ratio = float(peak[strong] / peak["cori"])
        note = f"Ours is the ratio of the means at June's highest origin: {peak[strong]:.2f} to {peak['cori']:.2f}."
        yield Finding(
            "Superspreading gives a lower R in Croatia's June spike", ratio, note=note, holds=ratio < 1 - NOTICEABLY
        )


def findings(
    table1: pd.DataFrame, rt: pd.DataFrame, simulated: pd.DataFrame, widths: pd.DataFrame
) -> Iterator[Finding]:
    yield from _cells(table1)
    rt = rt[rt["mode"] == "hindsight"]
    strong = rt["model"].iloc[0]
    pooled = table1[table1["target"] == "raw"].groupby(["mode", "model"])["cover90"].mean()
    for mode, label in (("hindsight", "in hindsight"), ("real_time", "in real time")):
        value, note = (
            pooled[mode, strong],
            f"Ours is the 90% coverage of raw counts. Without superspreading it is {pooled[mode, 'cori']:.2f}.",
        )
        yield Finding(
            f"Superspreading gives approximate coverage, {label}", value, note=note, holds=abs(value - 0.9) <= 0.1
        )
    width = rt.assign(width=rt["q95"] - rt["q05"]).pivot(index=["region", "date"], columns="model", values="width")
    ratio = (width[strong] / width["cori"]).median()
    yield Finding(
        "Intervals for R are roughly 2 to 3 times as wide",
        ratio,
        note="Ours is the median ratio.",
        holds=2 <= ratio <= 3,
    )
    late = rt[(rt["model"] == strong) & (rt["region"] == "Austria") & (rt["date"].dt.month == 8)]
    if len(late):
        note = "Ours is the highest probability at an origin in August."
        yield Finding(
            "Austria's R is above 1 in August", late["p_above_1"].max(), note=note, holds=late["p_above_1"].max() > 0.95
        )

    yield from _june_spike(rt, strong)
    yield from _easier_and_harder(simulated)
    by_k = simulated.set_index(["r", "k"])
    for r in simulated["r"].unique():
        if {(r, 0.1), (r, 10)} <= set(by_k.index):
            wide, narrow = by_k.loc[r, 0.1], by_k.loc[r, 10]
            ratio = wide["width"] / narrow["width"]
            error = ratio * np.hypot(wide["width_mc"] / wide["width"], narrow["width_mc"] / narrow["width"])
            yield Finding(f"Simulation: width at k = 0.1 over k = 10, R = {r:g}", ratio, error, draws=wide["repeats"])
    mean = simulated["coverage"].mean()
    yield Finding("Simulation: 90% intervals cover about as they should", mean, holds=abs(mean - 0.9) <= 0.05)
    large = widths[(widths["k"] < 0.1) & (widths["k_times_cases"] > 100)]
    worst = (large["width"] / large["law"] - 1).abs().max()
    note = "Ours is the largest relative error, for k under 0.1 and k ΣI over 100."
    yield Finding("Eq. 1.1: the width falls as 1/sqrt(k ΣI)", worst, note=note, holds=worst < 0.1)
