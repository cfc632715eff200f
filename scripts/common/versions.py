"""The packages that made the results, from the record of each job whose outputs are still there."""

import json
from collections import Counter
from pathlib import Path

import pandas as pd

from rtflow.workflow.job import Job

job = Job(snakemake)

provenance = Path(snakemake.output.versions).parent
records = [json.loads(path.read_text(encoding="utf-8")) for path in (provenance / "jobs").rglob("*.json")]
standing = [each for each in records if all(Path(path).exists() for path in each["outputs"])]
# The jobs that gather the parts, such as the report's, may end before this one or after it, so they are not counted.
standing = [each for each in standing if Path(each["outputs"][0]).parent not in (provenance, provenance.parent)]
used = Counter(pair for each in standing for pair in each["versions"].items())
rows = [(package, version, jobs) for (package, version), jobs in sorted(used.items())]
job.write(versions=pd.DataFrame(rows, columns=["package", "version", "jobs"]))
