"""Whether the papers finish at any seed, and how many verdicts a seed changes.

    python benchmarks/seeds.py FOLDER SEED [SEED ...]

Each seed's run goes into a folder of its own under FOLDER. One that has finished is not run again.
"""

import itertools
import subprocess
import sys
from pathlib import Path

import pandas as pd


def verdicts(folder: Path, seed: str) -> pd.Series | None:
    """Each row's verdict, with a claim that fails told from one that holds. None if the run stopped."""
    command = [sys.executable, "-m", "rtflow", "reproduce", "--workdir", str(folder / seed), "--keep-going"]
    if subprocess.run([*command, "--config", f"seed={seed}"], capture_output=True).returncode:
        return None
    rows = pd.read_csv(folder / seed / "results/reproduction.csv", index_col=["paper", "item"])
    return rows["verdict"].mask((rows["verdict"] == "qualitative") & rows["reason"].notna(), "does not hold")


if __name__ == "__main__":
    runs = {seed: verdicts(Path(sys.argv[1]), seed) for seed in sys.argv[2:]}
    table = pd.DataFrame({seed: found for seed, found in runs.items() if found is not None})
    print(f"Finished at {table.shape[1]} of {len(runs)} seeds: {', '.join(table)}")
    changes = pd.Series([(table[one] != table[other]).sum() for one, other in itertools.combinations(table, 2)])
    print(
        f"Of {len(table)} verdicts, two seeds differ in {changes.mean():.1f} on average, and {changes.max()} at most."
    )
    print(table[table.nunique(axis=1) > 1].to_string())
