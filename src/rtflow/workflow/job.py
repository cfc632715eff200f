"""What the workflow's scripts share: `job = Job(snakemake)`."""

import atexit
import errno
import gc
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from rtflow.core.errors import RtflowError
from rtflow.core.files import CannotWrite, write_text
from rtflow.workflow import versions

CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EROFS)


class Job:
    """Reads and writes a job's tables, and labels simulated ones.

    It also does three things that Snakemake leaves to a script. It sends the job's output to its log, shows an error on
    the terminal without the traceback, and records the packages of a job that ends well.
    """

    def __init__(self, snakemake: Any) -> None:
        self.snakemake = snakemake
        self.simulated: bool = snakemake.config["simulated"]
        self.label = {"data": "simulated"} if self.simulated else {}  # A column of tables, and an attribute of draws.
        self._log = Path(snakemake.log[0])
        self._terminal = os.fdopen(os.dup(2), "w", buffering=1)
        with self._log.open("w") as log:
            os.dup2(log.fileno(), 1)
            os.dup2(log.fileno(), 2)
        atexit.register(self._finish)  # Not sys.excepthook, which PyTensor replaces.

    def tell(self, message: str) -> None:
        """Say something in the log and on the terminal."""
        for stream in (self._terminal, sys.stdout):
            with suppress(OSError):
                print(f"[{self.snakemake.rule}] {message}", file=stream, flush=True)

    def read(self, name: str) -> Any:
        """The input table of that name, or several stacked."""
        from rtflow.core.tables import read_tables  # A download's environment has no pandas.

        paths = self.snakemake.input[name]
        return read_tables([paths] if isinstance(paths, str) else paths)

    def write(self, **tables: Any) -> None:
        """Write each table, or list of tables, to the output of that name. An iterator is written part by part."""
        from rtflow.core.tables import stack, write_table

        for name, table in tables.items():
            table = stack(table) if isinstance(table, list | tuple) else table
            parts = table if isinstance(table, Iterator) else [table]
            write_table((part.assign(**self.label) for part in parts), self.snakemake.output[name])

    def _finish(self) -> None:
        gc.freeze()  # Collecting at the exit can take a second, and frees nothing of use.
        error = getattr(sys, "last_value", None)
        if isinstance(error, OSError) and error.errno in CANNOT_WRITE:
            error = CannotWrite(self._log, error)
        if error:
            self.tell(str(error) if isinstance(error, RtflowError) else f"{type(error).__name__}: {error}")
            return
        record = {"rule": self.snakemake.rule, "outputs": list(self.snakemake.output), "versions": versions.loaded()}
        path = self._log.with_suffix(".json").as_posix().replace("/logs/", "/provenance/jobs/", 1)
        try:
            write_text(path, json.dumps(record))
        except CannotWrite as error:  # The log is on the same disk, so the terminal must hear of it.
            self.tell(str(error))
