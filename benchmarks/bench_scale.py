"""3,000 regions of 365 days through the workflow with `combined`, beside a tenth of them."""

from collections.abc import Iterator
from pathlib import Path

from common import SCRATCH, Result, job_costs, reproduce, simulated_file


def results() -> Iterator[Result]:
    seconds, memory = [], []
    for regions in (300, 3000):
        (folder := Path(SCRATCH.name) / f"scale{regions}").mkdir()
        (folder / "config.yaml").write_text(
            f"own: {{all: {{file: '{simulated_file(regions)}', generation_time: [4.7, 2.9]}}}}"
        )
        seconds.append(reproduce(folder))
        jobs = job_costs(folder)
        memory.append(jobs.groupby(jobs["job"].str.split("/").str[2])["max_rss"].max())
    yield Result("3,000 regions", "s", seconds[1], 10 * seconds[0], "ten times 300 regions", lower=True)
    for job, peak in memory[1].items():
        yield Result(f"largest {job} job", "MB", peak, memory[0][job], "at 300 regions", target=2000, lower=True)
