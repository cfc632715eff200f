"""Check the state-space model on simulated epidemics."""

from rtflow.core.diagnostics import require_checks
from rtflow.studies.perriens import validation
from rtflow.workflow.job import Job

job = Job(snakemake)

params = snakemake.params
checks = [
    *validation.moments(params.seed),
    *validation.recovery(params.priors, params.repeats, params.seed),
]
job.write(checks=require_checks(checks, "the state-space model"))
