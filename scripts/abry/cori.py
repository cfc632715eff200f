"""EpiEstim's estimate (eq. 3), from two days before each window."""

from rtflow.studies.abry.smoothed import cori_table
from rtflow.workflow.job import Job

job = Job(snakemake)
job.write(rt=cori_table(job.read("counts"), snakemake.params.cori))
