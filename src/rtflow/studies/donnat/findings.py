"""Our value for each number in the paper. All come from the `published` variant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rtflow.core.summary import is_shown, share_error, standard_error
from rtflow.studies.reproduction import Finding

STOPPING_COLUMNS = ["variant", "model", "group", "r_from", "contact_factor", "lockdown_days_a_week", "published_day"]
STOPPING_COLUMNS += [
    f"{stop}_{cell}" for stop in ("admissions", "occupancy") for cell in ("pct", "day", "q025", "q975")
]
STOPPING_CELLS = {"pct": "% of runs", "day": "mean day", "q025": "earlier quantile", "q975": "later quantile"}
CELLS = {"error": "mean error", "coverage_pct": "% covered"}
METHODS = {
    "spatial_mean": "spatial with mean R",
    "spatial_world": "spatial with the world's R",
    "per_group": "each group alone",
    "pooled": "all groups summed",
    "full_static": "full with one R a run",
    "full_mean": "full with mean R",
    "dirichlet": "Dirichlet profile",
}


def experiments(
    deaths: pd.DataFrame, stops: pd.DataFrame, taylor: pd.DataFrame, estimates: pd.DataFrame
) -> Iterator[Finding]:
    for (r, kind), days in stops.groupby(["r", "kind"]):
        share = days["share"].sum()
        error = share_error(share, days["runs"].iloc[0])
        item = f"Experiment 1: % of runs that reach 5,000 deaths, {kind} R = {r:g}"
        yield Finding(item, 100 * share, 100 * error, draws=days["runs"].iloc[0])
    last = deaths[(deaths["day"] == deaths["day"].max()) & (deaths["r"] == deaths["r"].min())].set_index("kind")
    mean, worst = (last.loc["varying", cell] / last.loc["constant", cell] for cell in ("mean", "q99"))
    note = "Ours is the ratio of varying to constant R."
    yield Finding("Experiment 1: mean deaths are alike", mean, note=note, holds=0.5 < mean < 2)
    item = "Experiment 1: the 99th percentile is larger by orders of magnitude when R varies"
    yield Finding(item, worst, note=note, holds=worst >= 10)
    slope = np.polyfit(np.log(taylor["variance"][:5]), np.log(taylor["error"][:5]), 1)[0]
    note, rising = "Ours is the log-log slope at small variances.", taylor["error"].is_monotonic_increasing
    yield Finding("Eq. 2: the error grows with the variance of R", slope, note=note, holds=rising)
    by_interval = estimates.set_index(["interval", "kind"])
    for kind, cell in (("varying", "error"), ("varying", "coverage_pct"), ("constant", "error")):
        row, note = (
            by_interval.loc["COVID-19", kind],
            f"Told the true interval, it gives {by_interval.loc['one day', kind][cell]:.3g}.",
        )
        yield Finding(f"Experiment 2: {CELLS[cell]}, {kind} R", row[cell], row[f"{cell}_mc"], note, draws=row["runs"])
    as_in_r0 = by_interval.loc["COVID-19", "constant"]["error_as_in_r0"]
    yield Finding("Experiment 2: mean error, constant R, as in the package R0", as_in_r0)
    ratio = by_interval["error"].xs("varying", level="kind") / by_interval["error"].xs("constant", level="kind")
    note = f"Ours is the ratio of the errors. Told the true interval, it is {ratio['one day']:.3g}."
    item = "Experiment 2: the error more than doubles when R varies"
    yield Finding(item, ratio["COVID-19"], note=note, holds=ratio["COVID-19"] > 2)


def estimates(r: pd.DataFrame, recovery: pd.DataFrame) -> Iterator[Finding]:
    by_model = {model: rows.set_index("region") for model, rows in r[is_shown(r)].groupby("model")}
    spatial = by_model["spatial"]
    width = spatial["q975"] - spatial["q025"]
    for region, row in spatial.iterrows():
        yield Finding(f"R: {region}", row["mean"], row["mc_error"])
        yield Finding(f"Width of R's interval: {region}", width[region])
    if {"Spain", "California", "Switzerland"} <= set(width.index):
        ratio = width[["California", "Switzerland"]].mean() / width["Spain"]
        yield Finding("California's and Switzerland's intervals are 2 to 3 times Spain's", ratio, holds=2 <= ratio <= 3)
    ratio = (by_model["full"]["sd"] / spatial["sd"]).median()
    yield Finding(
        "The full model's intervals for R are wider", ratio, note="Ours is the median ratio.", holds=ratio > 1
    )
    if "cauchy" in by_model:
        shift = (abs(by_model["cauchy"]["mean"] - spatial["mean"]) / spatial["sd"]).max()
        yield Finding(
            "A Cauchy prior changes little",
            shift,
            note="Ours is the largest shift of a mean, in sd.",
            holds=shift < 0.5,
        )
    ratio = ((by_model["poisson"]["sd"] / by_model["per_group"]["sd"]) ** 2).median()
    note = "Ours is the median ratio of variances, with the hierarchy to without."
    yield Finding(
        "Appendix B: the hierarchy changes the variance of R substantially",
        ratio,
        note=note,
        holds=abs(ratio - 1) > 0.1,
    )
    rows = recovery[recovery["method"] == "hierarchical"]
    covered = 100.0 * rows["truth"].between(rows["q025"], rows["q975"])
    error = float(standard_error(covered.to_numpy()))
    yield Finding("Appendix A: % of true R covered", covered.mean(), error, draws=len(covered))


def forecasts(table1: pd.DataFrame) -> Iterator[Finding]:
    scores = table1.set_index("method")
    for method, row in scores.rename(METHODS).iterrows():
        yield Finding(f"Forecast, {method}: interval length", row["length"], row["length_mc"])
        yield Finding(f"Forecast, {method}: mean error", row["error"], row["error_mc"])
        note = f"Counted as the paper did, where a count below its interval passes. Really {row['coverage_pct']:.1f}."
        cell = row["one_sided_pct"], row["one_sided_pct_mc"]
        yield Finding(f"Forecast, {method}: % covered", *cell, note, jump=100 / row["days"])
    error = scores["error"]
    for better, worse in (("spatial", "spatial_world"), ("per_group", "pooled"), ("full", "full_mean")):
        names = " against ".join(METHODS.get(method, method) for method in (better, worse))
        yield Finding(f"% less error, {names}", 100 * (1 - error[better] / error[worse]))
    yield Finding("Ratio of errors, full to spatial", error["full"] / error["spatial"])
    coverage = scores.loc[["full", "full_static", "full_mean"], "one_sided_pct"]
    note = "Ours is the gap in one-sided coverage, in points."
    yield Finding("More variable R covers better", np.ptp(coverage), note=note, holds=coverage.is_monotonic_decreasing)


def stopping_item(row: pd.Series) -> str:
    policy = "{contact_factor:.0%} of contacts on {lockdown_days_a_week} days a week".format(**row)
    return f"Table 2: {row['group']}, R of {row['r_from']}, {policy if row['lockdown_days_a_week'] else 'no change'}"


def stopping_times(stops: pd.DataFrame) -> Iterator[Finding]:
    """Table 2 goes by the scripts' runs and by admissions. The text goes by its own method, and by beds in use."""
    for model, title, stop in (("spatial", "Table 2", "admissions"), ("spatial_once", "Text", "occupancy")):
        for _, row in stops[stops["model"] == model].iterrows():
            item = stopping_item(row).replace("Table 2", title)
            for cell, label in STOPPING_CELLS.items():
                value, error = row[f"{stop}_{cell}"], row[f"{stop}_{cell}_mc"]
                jump = 1.0 if cell.startswith("q") else 0.0  # A quantile of whole days moves by a whole day.
                yield Finding(f"{item}, {label}", value, error, draws=row["runs"], jump=jump)
    for _, row in stops[stops["model"] == "full"].iterrows():
        item = stopping_item(row).replace("Table 2", "Full model")
        yield Finding(f"{item}, % of runs that fill the beds", row["occupancy_pct"], row["occupancy_pct_mc"])


def with_published_days(stops: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """The `stopping_times` table, with Table 2's day beside the rows that it describes."""
    printed = pd.to_numeric(published.set_index("item")["published"], errors="coerce")
    items = stops.apply(stopping_item, axis=1).where((stops["variant"] == "published") & (stops["model"] == "spatial"))
    table = stops.assign(published_day=(items + ", mean day").map(printed), item=items)
    return table[[*STOPPING_COLUMNS, *table.columns.difference(STOPPING_COLUMNS, sort=False)]]
