"""Check the regional models on simulated outbreaks."""

from _step import step

from rtflow.core.diagnostics import require_checks
from rtflow.studies.donnat import validation
from rtflow.studies.donnat.variant import weights

params = step.params
profile = weights(**params.generation_time, discretise="mass")
recovered = validation.recovery(profile, params.repeats, params.seed)
checks = validation.checks(recovered, profile, len(step.read("groups")), params.days, params.seed)
step.write(checks=require_checks(checks, "Donnat and Holmes's models"), recovery=recovered)
