"""Check ABC on simulated epidemics."""

from rtflow.core.diagnostics import require_checks
from rtflow.studies.champredon import validation
from rtflow.workflow.job import Job

job = Job(snakemake)

recovered = validation.recovery(snakemake.params.settings, snakemake.params.seed)
job.write(checks=require_checks(validation.checks(recovered), "the ABC fit"), recovery=recovered)
