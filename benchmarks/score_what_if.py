"""How often a what-if's 90% intervals hold what came, in simulated epidemics to which the policy is really applied.

python benchmarks/score_what_if.py [SEEDS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd

import rtflow
from rtflow.core import generation, renewal

INTERVAL, KNOWN, DISPERSION, NOISE = (4.7, 2.9), 112, 0.5, 0.1
FACTOR, WAIT = 0.7, 7  # The policy starts a week after the data end.
FRESH = 1000  # Lower seeds are for tuning.
SWING, MEMORY = 0.15, 30  # of a drifting ln R: its sd, and the days over which it keeps 1/e of itself


def epidemic(seed: int, drifts: bool, days: int) -> np.ndarray:
    """Reported counts without the policy and with it, as (2, day). They are the same until it starts."""
    rng, weights, kept = np.random.default_rng(seed), generation.discretised(*INTERVAL), np.exp(-1 / MEMORY)
    log_r = np.full(KNOWN + days, rng.normal(0, SWING if drifts else SWING / 2))
    for day in range(1, len(log_r) * drifts):
        log_r[day] = kept * log_r[day - 1] + rng.normal(0, SWING * np.sqrt(1 - kept**2))
    r = np.exp(log_r) * np.where(np.arange(len(log_r)) >= KNOWN + WAIT, [[1], [FACTOR]], 1)
    cases = np.zeros(r.shape)

    def advance(day: int, infectiousness: np.ndarray) -> np.ndarray:
        worlds = slice(2 if day >= KNOWN + WAIT else 1)
        cases[:, day] = renewal.poisson((r[:, day] * infectiousness)[worlds], rng)
        return np.broadcast_to(rng.gamma(DISPERSION * cases[worlds, day], 1 / DISPERSION), 2)

    today = rng.choice([50, 300, 2000])
    first = today * np.exp(-log_r[:KNOWN].sum() / INTERVAL[0])
    renewal.project(np.full((2, len(weights)), max(first, 10)), weights, len(log_r), advance)
    return np.rint(cases * rng.gamma(NOISE**-2, NOISE**2, len(log_r)))


def held(seed: int, drifts: bool, step: int, days: int) -> dict[str, float]:
    cases = epidemic(seed, drifts, days)
    dates = pd.date_range("2024-01-01", periods=KNOWN)[step - 1 :: step]
    table = pd.DataFrame({"date": dates, "cases": cases[0, :KNOWN].reshape(-1, step).sum(axis=1)})
    policy = {"policy": [{"kind": "step", "start": WAIT, "value": FACTOR}]}
    found = rtflow.what_if(table, INTERVAL, policies=policy, days=days, cumulative=False).policies
    if found.empty:
        return {}
    totals, (same, changed) = cases[:, KNOWN:].sum(axis=1), found.itertuples()
    return {
        "total, no change": same.total_q05 <= totals[0] <= same.total_q95,
        "total, policy": changed.total_q05 <= totals[1] <= changed.total_q95,
        "averted": changed.averted_q05 <= totals[0] - totals[1] <= changed.averted_q95,
        "disagrees": "no change is well" in same.note,
    }


def coverage(seeds: range) -> pd.DataFrame:
    trials = pd.DataFrame(product(seeds, (True, False), (1, 7), (28, 90)), columns=["seed", "drifts", "step", "days"])
    with ProcessPoolExecutor(2) as workers:
        found = pd.DataFrame(workers.map(held, *trials.to_numpy(object).T, chunksize=8)).astype(float)
    return found.groupby([trials[name] for name in ("drifts", "step", "days")]).mean()


if __name__ == "__main__":
    print(coverage(range(FRESH, FRESH + (int(sys.argv[1]) if sys.argv[1:] else 200))).round(2).to_string())
