"""Copy a source of the user's, so that every job sees the same content and its checksum can be recorded."""

import shutil

from rtflow.core.files import replacing
from rtflow.workflow.job import Job

job = Job(snakemake)

with replacing(snakemake.output.source) as scratch:
    shutil.copyfile(snakemake.input.file, scratch)
