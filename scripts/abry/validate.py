"""Check the MAP and the tuned sampler on simulated counts."""

from rtflow.core.diagnostics import require_checks
from rtflow.studies.abry import validation
from rtflow.workflow.job import Job

job = Job(snakemake)

job.write(checks=require_checks(validation.checks(snakemake.params.seed), "Abry's model"))
