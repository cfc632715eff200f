"""Reading a long file of 1,095,000 rows, beside pandas reading it as text."""

import sys
from collections.abc import Iterator

from common import Result, process, simulated_file


def results() -> Iterator[Result]:
    path = simulated_file(3000)
    ours = process([sys.executable, "-c", "import sys, rtflow; rtflow.read(sys.argv[1])", path])
    plain = process([sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1], dtype=str)", path])
    yield Result("1,095,000 rows", "s", ours[0], plain[0], "pandas.read_csv", lower=True)
    yield Result("1,095,000 rows", "MB", ours[1], plain[1], "pandas.read_csv", lower=True)
