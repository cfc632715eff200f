"""Write pairs.csv and sequences.csv: SIMULATED onsets in a growing outbreak, and a variant that takes over."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

FIRST, LAST = pd.Timestamp("2024-01-31"), pd.Timestamp("2024-03-10")
GROWTH, SERIAL_INTERVAL = 0.1, (4.7, 2.9)
ADVANTAGE, REGIONS = 0.06, {"North": (150, 0), "South": (60, 10)}  # sequences a week, and days late

rng, folder, days = np.random.default_rng(2024), Path(__file__).parent, (LAST - FIRST).days + 1

mean, sd = SERIAL_INTERVAL
first = np.sort(np.log1p(rng.random(150) * np.expm1(GROWTH * days)) / GROWTH)
second = first + rng.gamma((mean / sd) ** 2, sd**2 / mean, len(first))
onsets = {"infector_onset": first[second < days], "infectee_onset": second[second < days]}
pairs = pd.DataFrame({name: FIRST + pd.to_timedelta(np.floor(times), "D") for name, times in onsets.items()})
pairs.assign(data="simulated").to_csv(folder / "pairs.csv", index=False)

rows = []
for region, (size, late) in REGIONS.items():
    for week in pd.date_range(end=LAST, periods=10, freq="7D"):
        share = special.expit(ADVANTAGE * ((week - LAST).days - late - 5) + rng.normal(0, 0.15))
        new = rng.binomial(tested := rng.poisson(size), share)
        rows += [(week, region, "old", tested - new), (week, region, "new", new)]
sequences = pd.DataFrame(rows, columns=["week_ending", "region", "lineage", "simulated_count"])
sequences.to_csv(folder / "sequences.csv", index=False)
