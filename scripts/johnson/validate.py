"""Check the momentum sampler on simulated outbreaks, and against the same model in PyMC."""

from functools import partial

import numpy as np

from rtflow.core.diagnostics import require_checks
from rtflow.core.nuts import extended
from rtflow.core.seeds import generator
from rtflow.models.momentum import reference, sampler
from rtflow.studies.johnson import fits, validation
from rtflow.workflow.job import Job

job = Job(snakemake)

settings, seed = snakemake.params.settings, snakemake.params.seed
models = [model for model in fits.models(settings).values() if np.isfinite(model.dispersion)]
covered = validation.coverage(models[0], settings["validation"], seed)
ranks = validation.calibration(models, settings["validation"]["calibration_repeats"], seed)
checks = list(validation.checks(models, covered, ranks, seed))

rng = generator(seed, "johnson", "pymc")
counts = np.vstack([validation.outbreaks(model, np.array([1.2]), 200.0, rng)[0].clip(min=1) for model in models])
fit = extended(partial(reference.sampler(models, counts).sample, rng), {"draws": 2000, "target_accept": 0.9})
fit.convergence.require("The momentum model in PyMC", "Try another seed.")
for index, model in enumerate(models):
    ours, theirs = sampler.sample(model, counts[[index] * 8], rng, draws=2500).r, fit.draws["R"][..., index, 0]
    checks += validation.agreement(f"PyMC (k = {model.dispersion:g})", ours, theirs.mean(), theirs.std(), 0.1)

tables = {"coverage": covered, "ranks": ranks, "example": validation.example(models[0], seed)}
job.write(checks=require_checks(checks, "the momentum model"))
job.write(**{name: table.assign(data="simulated") for name, table in tables.items()})
