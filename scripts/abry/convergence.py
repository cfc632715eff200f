"""Trace the tuned sampler and PGdual from three starting points, for Figure 1."""

from rtflow.studies.abry import convergence
from rtflow.studies.abry.problems import problems
from rtflow.studies.abry.windows import LEAD
from rtflow.workflow.job import Job

job = Job(snakemake)

params, cori = snakemake.params, job.read("cori")
region = params.convergence["region"]
posteriors = problems(job.read("counts"), cori, params.penalties, params.prior_cv)
problem = next(problem for name, _, problem in posteriors if name == region)
smooth_r = cori.loc[cori["region"] == region, "mean"].to_numpy()[LEAD:]
job.write(traces=convergence.traces(problem, smooth_r, params.convergence, params.seed))
