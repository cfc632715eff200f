"""The pooled forecast: a season's backtest as a whole process, and both pooled stages on ten times the regions."""

import copy
import pickle
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from common import RTFLOW, SCRATCH, SHARED, Result, process

from rtflow.analysis import run
from rtflow.analysis.options import ModelOptions

POOL = """
import pickle, sys
from rtflow.analysis import run
fitted = pickle.load(open(sys.argv[1], "rb"))
run.pooled(fitted)
run.whole(fitted, len(fitted.courses))
"""


def _pooled(regions: int) -> tuple[float, float]:
    """Simulated regions with three years of weekly counts."""
    rng, path = np.random.default_rng(1), Path(SCRATCH.name) / "outlooks.pickle"
    wave = 100 * np.exp(2 * np.sin(np.arange(156) / 8.3))
    counts = pd.DataFrame({"region": "", "date": pd.date_range("2022-01-01", periods=156, freq="7D"), "days": 7})
    jobs = run.jobs(counts.assign(count=rng.poisson(wave), flag=""), ModelOptions((3.2, 2.1)))
    (outlook,), (course,), options = run.fit_all(jobs)[1][None]
    weeks = {str(region): rng.poisson(wave) for region in range(regions)}
    outlooks = [replace(outlook, region=name, history=each) for name, each in weeks.items()]
    courses = [replace(course, region=name, cases=each.repeat(7) / 7) for name, each in weeks.items()]
    path.write_bytes(pickle.dumps(run.Fitted(outlooks, list(map(copy.deepcopy, courses)), options)))
    return process([sys.executable, "-c", POOL, path])


def results() -> Iterator[Result]:
    few, many = _pooled(300), _pooled(3000)
    yield Result("pooling 3,000 regions", "s", many[0], few[0], "300 regions", target=60, lower=True)
    yield Result("its memory", "MB", many[1], few[1], "300 regions", target=1000, lower=True)
    if (flu := SHARED / "us/flu-2024/vintages.csv.gz").exists():
        command = [*RTFLOW, "backtest", flu, "--generation-time", "3.2,2.1", "--cores", "2", "--out"]
        ours, plain = (
            process([*command, Path(SCRATCH.name) / model, "--model", model])[0] for model in ("combined", "cori")
        )
        yield Result("backtest of FluSight's 2024-25 season", "s", ours, plain, "cori", target=180, lower=True)
