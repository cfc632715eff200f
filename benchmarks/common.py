"""What the benchmarks share: a CPU clock, the published data, and the rows that they report."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from rtflow.core.tables import write_table
from rtflow.data import sources
from rtflow.workflow import settings

T = TypeVar("T")
ROOT = Path(__file__).resolve().parents[1]
CONFIG = settings.resolve(ROOT, {})
SHARED = ROOT.parent / "shared"  # The benchmarks that need its data pass over them where it is absent.
RTFLOW = [sys.executable, "-m", "rtflow"]
SCRATCH = tempfile.TemporaryDirectory()


@dataclass(frozen=True)
class Result:
    """One measure beside its baseline. `lower` says that less is better, as for times."""

    what: str
    unit: str
    ours: float
    baseline: float
    baseline_name: str
    target: float | None = None
    lower: bool = False

    def __str__(self) -> str:
        ratio = self.baseline / self.ours if self.lower else self.ours / self.baseline
        line = f"{self.what}: {_short(self.ours)} {self.unit}; {self.baseline_name}: {_short(self.baseline)}"
        line += f"; ratio {_short(ratio)}"
        if self.target is None:
            return line
        met = self.ours <= self.target if self.lower else self.ours >= self.target
        return f"{line}; target {_short(self.target)} {'met' if met else 'MISSED'}"


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def cpu_timed(work: Callable[[], T]) -> tuple[T, float]:
    """The result of `work`, and the CPU-seconds that all threads spent on it."""
    start = time.process_time()
    return work(), time.process_time() - start


def source(name: str) -> Path:
    """A published file, from the workflow's results, a mirror or its URL."""
    folders = [
        "results/sources",
        *os.environ.get("RTFLOW_MIRROR", "").split(os.pathsep),
        *CONFIG["download"]["mirrors"],
    ]
    pin, target = CONFIG["sources"][name], Path(SCRATCH.name) / name
    sources.fetch(target, pin["url"], pin["sha256"], [ROOT / folder for folder in folders], timeout=30, retries=2)
    return target


# A child's peak memory starts from its parent's, so a small process in between does the measuring.
MEASURE = """
import resource, subprocess, sys, time
start, code = time.perf_counter(), subprocess.call(sys.argv[1:], stdout=sys.stderr)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
sys.exit(code)
"""


def process(command: list[Any], environment: dict[str, str] | None = None) -> tuple[float, float]:
    """A command's wall time in seconds, and its peak memory in MB."""
    done = subprocess.run([sys.executable, "-c", MEASURE, *command], capture_output=True, text=True, env=environment)
    if done.returncode:
        raise RuntimeError(done.stderr[-3000:])
    seconds, memory = map(float, done.stdout.split())
    return seconds, memory


def reproduce(folder: Path, environment: dict[str, str] | None = None) -> float:
    """The seconds that the workflow takes in a folder, on 2 cores."""
    return process([sys.executable, "-m", "rtflow", "reproduce", "--workdir", folder, "--cores", "2"], environment)[0]


def job_costs(folder: Path) -> pd.DataFrame:
    """Snakemake's record of each job's time and memory."""
    records = folder / "results" / "benchmarks"
    return pd.concat(
        [
            pd.read_csv(path, sep="\t").assign(job=str(path.relative_to(records))[:-4])
            for path in records.rglob("*.tsv")
        ],
        ignore_index=True,
    )


def simulated_file(regions: int) -> Path:
    """A long table of a year of simulated waves, one for each region."""
    days = 365
    rng, path = np.random.default_rng(1), Path(SCRATCH.name) / f"simulated{regions}.csv"
    level = rng.lognormal(5, 1, (regions, 1)) * np.exp(np.sin(np.arange(days) / 20 + rng.uniform(0, 7, (regions, 1))))
    index = pd.MultiIndex.from_product(
        [[f"county {n}" for n in range(regions)], pd.date_range("2023-01-01", periods=days)], names=["region", "date"]
    )
    write_table(
        pd.DataFrame({"cases": rng.poisson(level * rng.gamma(100, 0.01, level.shape)).ravel()}, index).reset_index(),
        path,
    )
    return path
