"""Fetch one pinned source."""

import os
from pathlib import Path

from rtflow.data import sources
from rtflow.workflow.job import Job

job = Job(snakemake)

# These say how to fetch, not what, so they are not params: changing them reruns nothing.
download = snakemake.config["download"]
mirrors = [Path(folder) for folder in os.environ.get("RTFLOW_MIRROR", "").split(os.pathsep) if folder]
root = Path(snakemake.scriptdir).parents[1]
mirrors += dict.fromkeys((base / folder).resolve() for folder in download["mirrors"] for base in (Path(), root))

target = Path(snakemake.output.source)
origin = sources.fetch(
    target, mirrors=mirrors, timeout=download["timeout"], retries=download["retries"], **snakemake.params.pin
)
print(f"Fetched {target.name} from {origin}")
