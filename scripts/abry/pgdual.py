"""Run the paper's sampler at fixed λ on a window's first days until it settles, and compare it with the tuned one."""

from dataclasses import replace

import pandas as pd

from rtflow.core.errors import FitError
from rtflow.core.seeds import generator
from rtflow.models.robust import sampler
from rtflow.models.robust.problem import Path
from rtflow.studies.abry import convergence, fits
from rtflow.studies.abry.problems import problems
from rtflow.workflow.job import Job

job = Job(snakemake)

MOST_ERRORS = 4.5  # By chance, one of 70 days would be so far off once in 2,000 runs.

params, region = snakemake.params, snakemake.params.pgdual["region"]
posteriors = problems(job.read("counts"), job.read("cori"), params.penalties)
dates, problem = next((dates, problem) for name, dates, problem in posteriors if name == region)
days, whole = slice(params.pgdual["days"]), fits.stored_path(job.read("map"), region)
problem = replace(problem, counts=problem.counts[days], infectiousness=problem.infectiousness[days])
mode = Path(whole.r[days], whole.outliers[days])
draws, diagnostics = convergence.settled(problem, mode, params.pgdual["iterations"], params.seed)
worst = diagnostics.require(f"PGdual for {region}", "Raise abry.pgdual.iterations.")
tuned = sampler.sample(problem, mode, generator(params.seed, "abry", "beside pgdual"), **params.sampler)
table = convergence.agreement(draws, tuned.named(problem)["R"])
if (gap := table["gap_in_errors"].abs().max()) > MOST_ERRORS:
    raise FitError(f"PGdual and the tuned sampler disagree for {region}, by {gap:.1f} Monte Carlo errors.")
job.write(table=pd.DataFrame({"region": region, "date": dates.to_numpy()[days]}).join(table).assign(**worst))
