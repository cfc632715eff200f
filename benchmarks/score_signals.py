"""Backtest the sets of percentages and of several signals in ../shared/signals, and score them by its own script.

python benchmarks/score_signals.py [SET ...]
"""

import subprocess
import sys

from common import RTFLOW, SCRATCH, SHARED

# Each set's generation time, main signal and further signal.
SETS = {
    "visits/metro-2024": ("3.2,2.1", "ed_percent", None),
    "visits/covid-2025": ("3.5,2.4", "ed_percent", None),
    "admissions/flu-2023": ("3.2,2.1", "admissions", "ed_percent"),
    "admissions/flu-2024": ("3.2,2.1", "admissions", "ed_percent"),
    "admissions/covid-2025": ("3.5,2.4", "admissions", "ed_percent"),
    "deaths/europe-2021": ("4.7,2.9", "deaths", "cases"),
}


def score(name: str, *also: str) -> None:
    interval, signal, _ = SETS[name]
    folder = SHARED / "signals" / name
    columns = ["--where", f"signal={signal}", "--count", "value", "--as-of", "as_of", *also]
    options = ["--generation-time", interval, "--cores", "2", "--no-report", "--out", SCRATCH.name]
    subprocess.run(
        [*RTFLOW, "backtest", folder / "signals.csv.gz", *columns, *options], check=True, capture_output=True
    )
    print(name, *also, flush=True)
    subprocess.run([sys.executable, SHARED / "signals/score.py", f"{SCRATCH.name}/forecast.csv", folder], check=True)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or SETS:
        score(chosen)
        if other := SETS[chosen][2]:
            score(chosen, "--also", f"signal={other}")
