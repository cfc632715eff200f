"""R in small regions, pooled and from each region's own data: on ../shared/small's simulations, and in Italy.

python benchmarks/score_small.py
"""

import runpy

import numpy as np
import pandas as pd
from common import SHARED

import rtflow
from rtflow.core.summary import is_shown

INTERVAL, DAYS = (4.7, 2.9), 84
SEEDS = range(24, 84)  # The pooling's constants were chosen on the seeds before these.


def latest(counts: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """Each region's last R beside the true one, `r`, with the errors in ln R of the pooled and of its own."""
    rows = rtflow.estimate(counts, INTERVAL, horizon=0, cumulative=False, cores=2).rt.groupby("region").tail(1)
    rows = rows.assign(shown=is_shown(rows)).merge(truth, on="region")
    low, high, true = np.log(rows[["q05", "q95", "r"]]).T.to_numpy()
    own_error = np.abs(np.log(rows["own_q025"] * rows["own_q975"]) / 2 - true)
    score = high - low + 20 * ((low - true).clip(min=0) + (true - high).clip(min=0))
    covered = (low <= true) & (true <= high)
    return rows.assign(error=np.abs(np.log(rows["q50"]) - true), own_error=own_error, score=score, covered=covered)


def scores(rows: pd.DataFrame) -> dict[str, float]:
    both = rows[rows["own_error"].notna()]
    found = {"has an R": rows["shown"].mean(), "error": rows["error"].mean(), "90% coverage": rows["covered"].mean()}
    ratio = both["error"].mean() / both["own_error"].mean()
    return found | {"error over its own": ratio, "interval score": both["score"].mean()}


def simulated(weekly: bool) -> dict[str, float]:
    simulate, trials = runpy.run_path(str(SHARED / "small/simulate.py"))["simulate"], []
    for made in (simulate(seed, weekly) for seed in SEEDS):
        trials.append(latest(made.counts, made.r.groupby("region").tail(1).merge(made.regions)))
    rows = pd.concat(trials)
    found = scores(rows[~rows["outbreak"]])
    alarms = {limit: rows[limit] > rows["common_r"] for limit in ("q05", "q025", "own_q025")}
    for name, alarm in (alarms | {"flag": rows["flag"].str.contains("above_the_rest")}).items():
        found[f"found by {name}"], found[f"false by {name}"] = (
            alarm[rows["outbreak"]].mean(),
            alarm[~rows["outbreak"]].mean(),
        )
    return found


def italy(weekly: bool) -> dict[str, float]:
    daily = pd.read_csv(SHARED / "small/italy_thinned.csv", parse_dates=["date"], index_col="date")
    reference = pd.read_csv(SHARED / "small/italy_reference.csv", parse_dates=["date"])
    trials = []
    for date, truth in reference.rename(columns={"province": "region"}).groupby("date"):
        counts = daily[:date].iloc[-DAYS:]
        counts = counts.fillna(0).rolling(7).sum().iloc[6::7] if weekly else counts
        trials.append(latest(counts.rename_axis(columns="region").stack().rename("cases").reset_index(), truth))
    return scores(pd.concat(trials))


if __name__ == "__main__":
    found = {
        (each.__name__, name): each(name == "weekly") for each in (simulated, italy) for name in ("daily", "weekly")
    }
    print(pd.DataFrame(found).round(3).to_string())
