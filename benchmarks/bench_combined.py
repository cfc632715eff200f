"""The combined model with its forecast, for one region, and on every region of a weekly file."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import RTFLOW, SCRATCH, SHARED, Result, cpu_timed, process

import rtflow
from rtflow.core import generation
from rtflow.studies import outbreaks

EPINOW2 = 50  # Seconds for one chain on 60 days, as its own documentation reports.


def _seconds(days: int, rng: np.random.Generator, also: tuple[str, ...] = ()) -> float:
    counts = outbreaks.reports(
        outbreaks.infections(outbreaks.wavy_r(days, rng) ** 0.5, 5000, generation.discretised(4.7, 2.9), 0.3, rng), rng
    )
    table = pd.DataFrame({"date": pd.date_range("2020-01-01", periods=days), "cases": counts})
    table = table.assign(**{name: rng.poisson(counts / 3) for name in also})
    return cpu_timed(partial(rtflow.estimate, table, (4.7, 2.9), count="cases", also=also))[1]


def results() -> Iterator[Result]:
    rng = np.random.default_rng(1)
    _seconds(60, rng)  # Compile.
    short, long = (float(np.median([_seconds(days, rng) for _ in range(7)])) for days in (140, 1400))
    yield Result("140 days", "CPU-s", short, EPINOW2, "EpiNow2, 60 days (stated)", target=0.1, lower=True)
    yield Result("1,400 days", "CPU-s", long, 10 * short, "ten times 140 days", lower=True)
    two = float(np.median([_seconds(140, rng, ("calls",)) for _ in range(7)]))
    yield Result("140 days of two signals", "CPU-s", two, short, "one signal", target=2.5 * short, lower=True)

    if (flu := SHARED / "us/flu-2024/vintages.csv.gz").exists():
        command = [*RTFLOW, "estimate", flu, "--generation-time", "3.2,2.1", "--cores", "2"]
        ours, plain = (
            min(process([*command, "--model", model, "--out", SCRATCH.name]) for _ in range(3))
            for model in ("combined", "cori")
        )
        yield Result(
            "FluSight's weekly file, with the forecast and the report",
            "s",
            ours[0],
            plain[0],
            "cori",
            target=12,
            lower=True,
        )
        yield Result("its largest process", "MB", ours[1], plain[1], "cori", target=500, lower=True)
