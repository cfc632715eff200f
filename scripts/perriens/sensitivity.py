"""Refit the state-space model under one other assumption. A fit that fails is flagged, and stops nothing."""

import math
from functools import partial

from rtflow.core.diagnostics import Convergence
from rtflow.core.errors import InputError
from rtflow.core.nuts import extended
from rtflow.core.seeds import generator
from rtflow.models.state_space import model
from rtflow.studies.perriens import fits
from rtflow.workflow.job import Job

job = Job(snakemake)
params, remedy = snakemake.params, "Raise perriens.sensitivity.draws or perriens.sampler.target_accept."
case, weeks = fits.alternative(job.read("inputs"), params.recoveries, params.settings)
infected, removed, policy = weeks[["Y_I", "Y_R", "pi"]].to_numpy().T
rng = generator(params.seed, "perriens", case)
try:
    fit = extended(partial(model.fit, infected, removed, policy, params.settings["priors"], rng), params.sampler)
except InputError as error:
    job.tell(f"The side fit '{case}' is flagged and left out. {error}")
    job.write(sensitivity=fits.no_sensitivity(case), diagnostics=Convergence(math.nan, math.nan).table(model=case))
else:
    if failed := fit.convergence.problem:
        job.tell(fit.convergence.warning(f"The side fit '{case}'", remedy))
    job.write(sensitivity=fits.no_sensitivity(case) if failed else fits.sensitivity(case, fit.draws, weeks))
    job.write(diagnostics=fit.convergence.table(model=case))
