"""The whole workflow on 2 cores, from nothing, compiling included; then with nothing to do."""

import os
from collections.abc import Iterator
from pathlib import Path

from common import CONFIG, SCRATCH, Result, job_costs, reproduce, source


def results() -> Iterator[Result]:
    folder = Path(SCRATCH.name) / "papers"
    mirror = next(iter({source(name).parent for name in CONFIG["sources"]}))
    cold = {
        **os.environ,
        "RTFLOW_MIRROR": str(mirror),
        "RTFLOW_CACHE": str(folder / "cache"),
        "PYTENSOR_FLAGS": f"base_compiledir={folder / 'cache'}",
    }
    seconds, jobs = reproduce(folder, cold), job_costs(folder)
    print(jobs.groupby(jobs["job"].str.split("/").str[0])["s"].sum().round().to_string())
    yield Result("from nothing", "s", seconds, jobs["s"].sum(), "its jobs one after another", target=420, lower=True)
    yield Result(
        f"largest job ({jobs.loc[jobs['max_rss'].idxmax(), 'job']})",
        "MB",
        jobs["max_rss"].max(),
        2000,
        "the limit",
        target=2000,
        lower=True,
    )
    yield Result("nothing to do", "s", reproduce(folder, cold), seconds, "from nothing", target=5, lower=True)
