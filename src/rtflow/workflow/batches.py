"""Splitting a user's file into batches before the jobs are planned.

Each batch is a file named by a digest of its rows, so new rows for one region rerun only the jobs that hold it.
"""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from rtflow.core.errors import RtflowError
from rtflow.core.files import checksum, file_name, write_text
from rtflow.core.types import Settings

ALONE_UP_TO, BATCH_SIZE = 32, 50
TABLES = ("counts", "nowcast", "signals")  # that are made in planning
EXTRA_COLUMNS = ("deaths", "recovered")


def read_dataset(settings: Settings) -> tuple[Any, dict[str, Any], dict[str, Any]]:
    """The rows that the models take, the tables `counts`, `nowcast` and `signals`, and the words."""
    from rtflow.data.reader.options import ReadOptions
    from rtflow.data.reader.reading import Reading
    from rtflow.reporting import signals
    from rtflow.reporting.nowcast import tables as nowcasts
    from rtflow.reporting.nowcast.counts import NowcastOptions, described, nowcast_of, with_nowcast
    from rtflow.reporting.totals import understood

    options, choice = settings["input"], NowcastOptions(**settings["nowcast"])
    reading = Reading(settings["file"], ReadOptions(**options))
    counts = understood(reading)
    found = nowcast_of(reading, counts, choice)
    for name in EXTRA_COLUMNS:
        if name in settings:
            other = Reading(
                settings["file"], ReadOptions(**{**options, "count": settings[name], "tests": None, "also": ()})
            ).counts()
            counts = counts.merge(other[["region", "date", "count"]].rename(columns={"count": name}), "left")
    label = {"data": "simulated"} if settings["simulated"] else {}
    rows = signals.with_signals(with_nowcast(counts, found), reading, choice)
    notes = [*reading.notes, *described(reading, counts, choice, found), *signals.described(rows, reading)]
    tables = {"counts": counts, "nowcast": nowcasts.table(found), "signals": signals.table(rows)}
    words = {"notes": notes, "count_name": reading.count_name}
    return rows.assign(**label), {name: table.assign(**label) for name, table in tables.items()}, words


def assign(regions: Iterable[str], size: int | None) -> dict[str, list[str]]:
    """The regions of each batch.

    A region's batch depends on its name, so a new one moves no other, until their number doubles.
    """
    regions = list(regions)
    size = size or (1 if len(regions) <= ALONE_UP_TO else BATCH_SIZE)
    count, batches = 1 << (max(len(regions) - 1, 0) // size).bit_length(), defaultdict(list)
    for region in regions:
        name = file_name(region)
        batches[name if size == 1 else f"batch-{int(name[-12:], 16) % count:04}"].append(region)
    return dict(sorted(batches.items()))


def plan(settings: Settings, code: str, folder: Path, planned: str | None = None) -> dict[str, Any]:
    """The reader's `notes` and `count_name`, and each batch's `regions` and its files, which are kept in `folder`.

    The models take `files`. `TABLES` make up the tables of those names.

    The user's file is read again only when it, the settings or the reader's `code` has changed, and never by a job
    that names the `id` of the plan that it was `planned` with. Planning deletes nothing, since a run may be going on.
    """
    if planned:
        return load(folder / f"plan-{planned}.json")
    delay = settings["nowcast"].get("reporting_delay")
    also = settings["input"].get("also", [])
    # A signal may end in :UNIT. The reader's own test for that would load pandas into Snakemake's process.
    named = [each for text in ([also] if isinstance(also, str) else also) for each in (text, text.rpartition(":")[0])]
    files = [settings["file"], delay, *(each for each in named if each and Path(each).exists())]
    key = [[checksum(path) for path in files if isinstance(path, str)], code, dict(settings)]
    name = hashlib.sha256(json.dumps(key).encode()).hexdigest()[:16]
    file = folder / f"plan-{name}.json"
    with suppress(OSError, ValueError):
        saved = load(file)
        if all(Path(path).exists() for path in _paths(saved)):
            return saved
    _split_elsewhere(settings, file)
    return load(file)


def _split_elsewhere(settings: Settings, file: Path) -> None:
    """In a process of its own, so that Snakemake's holds neither the rows nor the reader's libraries for the whole run.

    It is no job, since a job could start after new rows had come, and a dry run could not list the fits.
    """
    library = os.pathsep.join(filter(None, sys.path))  # A clone's own comes first there.
    command = [sys.executable, "-P", "-m", __name__, json.dumps(dict(settings)), str(file)]
    done = subprocess.run(command, stdout=subprocess.PIPE, env={**os.environ, "PYTHONPATH": library})
    if done.returncode:
        reason = done.stdout.decode() or f"{settings['file']}: reading it stopped with exit code {done.returncode}."
        raise RtflowError(reason)


def split(settings: Settings, file: Path) -> None:
    """Write the plan to `file`, and its batches beside it."""
    folder, (rows, tables, words) = file.parent, read_dataset(settings)
    regions = assign(rows["region"].unique(), settings.get("batch_size"))
    paths: dict[str, Any] = {"file": str(file), "files": _write(rows, regions, folder)}
    paths |= {name: _write(table, regions if len(table) else {name: []}, folder) for name, table in tables.items()}
    write_text(file, json.dumps({"id": file.stem.removeprefix("plan-"), **words, "regions": regions, **paths}))


def load(file: Path) -> dict[str, Any]:
    return json.loads(file.read_text(encoding="utf-8"))


def prune(made: dict[str, Any], parts: Path, current: Collection[str]) -> None:
    """Once a plan's work is done: delete other plans' batches, and the results in `parts` of batches that are gone."""
    folder = Path(made["file"]).parent
    for old in {*folder.glob("*.csv"), *folder.glob("plan*.json")} - set(map(Path, [made["file"], *_paths(made)])):
        old.unlink(missing_ok=True)
    for old in parts.glob("*/*/"):
        if old.name not in current:
            shutil.rmtree(old)


def _paths(made: dict[str, Any]) -> list[str]:
    return [path for kind in ("files", *TABLES) for path in made[kind].values()]


def _write(table: Any, batches: dict[str, list[str]], folder: Path) -> dict[str, str]:
    """Write each batch's rows, unless they are there already."""
    from rtflow.core.tables import write_csv

    rows, files = table.groupby("region" if "region" in table else "location").indices, {}
    for name, regions in batches.items():
        write_csv(table.iloc[[at for region in regions for at in rows.get(region, [])]], text := io.StringIO())
        files[name] = folder / f"{name}-{hashlib.sha256(text.getvalue().encode()).hexdigest()[:12]}.csv"
        if not files[name].exists():
            write_text(files[name], text.getvalue())
    return {name: str(path) for name, path in files.items()}


if __name__ == "__main__":
    try:
        split(json.loads(sys.argv[1]), Path(sys.argv[2]))
    except RtflowError as error:
        sys.stdout.buffer.write(str(error).encode(errors="replace"))
        sys.exit(2)
