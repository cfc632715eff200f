"""Record the settings and the data that the results were made from."""

from pathlib import Path

import pandas as pd
import yaml

from rtflow.core.files import checksum, write_text
from rtflow.workflow.job import Job

job = Job(snakemake)

config = snakemake.params.config
write_text(snakemake.output.config, yaml.safe_dump(config, sort_keys=False, allow_unicode=True))

# A published source reaches the results only if it has its pinned checksum. Simulated runs use none of them.
copies = {Path(path).name: checksum(path) for path in snakemake.input.local}
rows = [
    {"file": name, "sha256": copies.get(name), **source}
    for name, source in config["sources"].items()
    if name in copies or not job.simulated
]
job.write(sources=pd.DataFrame(rows, columns=["file", "sha256", "url", "credit", "path"]))
