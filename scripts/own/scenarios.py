"""The policy scenarios of one batch of regions."""

from rtflow.analysis import what_if
from rtflow.analysis.options import ModelOptions
from rtflow.workflow.job import Job

job = Job(snakemake)

options = ModelOptions(**snakemake.params.options, model=snakemake.params.model)
estimate = {name: job.read(name) for name in ("summary", "forecast")}
job.write(**what_if.compared(job.read("counts"), estimate, options, snakemake.params.scenarios))
