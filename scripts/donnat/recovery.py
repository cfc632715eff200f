"""Repeat Appendix A's experiment, and check the Poisson hierarchy and the SEIR solver."""

from rtflow.core.diagnostics import require_checks
from rtflow.studies.donnat import recovery
from rtflow.studies.donnat.variant import weights
from rtflow.workflow.job import Job

job = Job(snakemake)
params = snakemake.params
recovered = recovery.recovery(weights(**params.generation_time, discretise="mass"), params.repeats, params.seed)
job.write(checks=require_checks(recovery.checks(recovered), "Donnat and Holmes's Poisson model"), recovery=recovered)
