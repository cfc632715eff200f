"""Check the models in PyMC on simulated outbreaks. They share one job, since they share much of what is compiled."""

from rtflow.core.diagnostics import FEWEST_TRUTHS, require_checks
from rtflow.studies.donnat import validation
from rtflow.studies.donnat.variant import weights
from rtflow.workflow.job import Job

job = Job(snakemake)
params = snakemake.params
profile, truths = weights(**params.generation_time, discretise="mass"), max(params.repeats, FEWEST_TRUTHS)
checks = [check for model in params.models for check in validation.CHECKS[model](profile, truths, params.seed)]
job.write(checks=[job.read("poisson"), require_checks(checks, "Donnat and Holmes's models")])
