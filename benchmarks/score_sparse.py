"""Score the default forecast where reports were sparse: JHU's countries in 2022 and 2023.

    python benchmarks/score_sparse.py

A window is 140 days of one country, up to every fourth Saturday. It counts if its last four weeks hold at least 100
cases, and a zero on at least 8 days. The score is that of ln(1 + weekly total), one to four weeks on.
"""

import numpy as np
import pandas as pd
from common import CONFIG, source

import rtflow
from rtflow.core.scores import HUB_LEVELS, weighted_interval_score
from rtflow.data.reader.jhu import read_jhu

ORIGINS = pd.date_range("2022-03-05", "2023-02-04", freq="28D")


def windows() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each window as a region of its own, and its next four weekly totals."""
    new = read_jhu(source(CONFIG["abry"]["source"])).groupby("country").sum().diff(axis=1)
    tables, totals = [], {}
    for country, counts in new.iterrows():
        for origin in ORIGINS:
            known, name = counts[:origin].iloc[-140:], f"{country} {origin:%Y-%m-%d}"
            if known.iloc[-28:].sum() >= 100 and (known.iloc[-28:] == 0).sum() >= 8:
                tables.append(pd.DataFrame({"region": name, "date": known.index, "cases": known.to_numpy()}))
                totals[name] = counts[origin:].to_numpy()[1:29].reshape(4, 7).sum(axis=1)
    return pd.concat(tables), pd.DataFrame(totals, index=range(1, 5))


def main() -> None:
    table, totals = windows()
    result = rtflow.estimate(table, (4.7, 2.9), cumulative=False, pool=False, cores=2)
    weekly = result.forecast[result.forecast["target"] == "weekly count"]
    wide = weekly.pivot(index=["location", "horizon"], columns="output_type_id", values="value")
    truth = totals.unstack().reindex(wide.index).to_numpy()
    values, truth = wide.to_numpy()[truth >= 0], truth[truth >= 0]
    score = weighted_interval_score(np.log1p(values), np.log1p(truth)).mean()
    low, high = values[:, np.isin(HUB_LEVELS, [0.05, 0.95])].T
    print(f"{weekly['location'].nunique()} of {totals.shape[1]} windows forecast: score {score:.4f},", end=" ")
    print(f"90% coverage {((low <= truth) & (truth <= high)).mean():.3f}")
    print(f"R shown in {result.summary['mean'].count()}, and above 2.5 in {(result.summary['mean'] > 2.5).sum()}")


if __name__ == "__main__":
    main()
