"""Fit the state-space model."""

from functools import partial

from rtflow.core.draws import save_draws
from rtflow.core.nuts import extended
from rtflow.core.seeds import generator
from rtflow.core.summary import pooled
from rtflow.models.state_space import model
from rtflow.studies.perriens import fits
from rtflow.workflow.job import Job

CASE = "as configured"

job = Job(snakemake)
params, weeks = snakemake.params, job.read("inputs")
infected, removed, policy = weeks[["Y_I", "Y_R", "pi"]].to_numpy().T
rng = generator(params.seed, "perriens", CASE)
fit = extended(partial(model.fit, infected, removed, policy, params.priors, rng), params.sampler)
fit.convergence.require("The state-space model", "Raise perriens.sampler.draws or .target_accept.")

dims, coords = {"theta": ["week", "compartment"]}, {"compartment": list(fits.COMPARTMENTS)}
save_draws(snakemake.output.draws, fit.draws, dims, coords, job.label)
job.write(posterior=fits.posterior(fit.draws), states=fits.states(pooled(fit.draws["theta"])[:, 1:], weeks["date"]))
job.write(thinned=fits.thinned(fit.draws, weeks["pi"].iloc[-1], rng))
job.write(sensitivity=fits.sensitivity(CASE, fit.draws, weeks), diagnostics=fit.convergence.table(model=CASE))
