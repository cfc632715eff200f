"""Four policies over 90 days in FluSight's regions, as a whole process with its report, and one fit of a delay."""

from collections.abc import Iterator
from pathlib import Path

from common import RTFLOW, SCRATCH, SHARED, Result, cpu_timed, process

import rtflow

POLICIES = """
step: 0.7
ramp: [{kind: ramp, end: 21, value: 0.8}]
cycle: [{kind: weekly_cycle, days: 2, value: 0.5}]
brake: [{kind: trigger, above: 300, below: 100, value: 0.7}]
"""


def results() -> Iterator[Result]:
    if not SHARED.exists():
        return
    (policies := Path(SCRATCH.name) / "policies.yaml").write_text(POLICIES)
    file = [SHARED / "us/flu-2024/vintages.csv.gz", "--generation-time", "3.2,2.1", "--cores", "2"]
    beds = ["--policies", policies, "--stay", "5,4", "--capacity", "500"]
    ours, plain = (
        min(process([*RTFLOW, name, *file, *options, "--out", Path(SCRATCH.name) / name]) for _ in range(2))
        for name, options in (("what-if", beds), ("estimate", []))
    )
    yield Result("what-if", "s", ours[0], plain[0], "estimate", target=20, lower=True)
    yield Result("its largest process", "MB", ours[1], plain[1], "estimate", target=500, lower=True)

    pairs = SHARED / "pairs/ebola_onset_to_test.csv", "onset", "sample_tested"
    rtflow.delay(*pairs)  # Load the libraries.
    one, three = (
        cpu_timed(lambda family=family: rtflow.delay(*pairs, family=family, observed_to="2015-09-12"))[1]
        for family in ("gamma", None)
    )
    yield Result("a delay from 8,358 pairs, in three families", "CPU-s", three, one, "one", target=1, lower=True)
