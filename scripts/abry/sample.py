"""Sample one region's posterior, at fixed λ (eq. 8) or with λ learnt (eq. 12)."""

from rtflow.core.draws import save_draws
from rtflow.core.seeds import generator
from rtflow.core.summary import rt_table
from rtflow.models.robust import mode, sampler
from rtflow.studies.abry import fits
from rtflow.studies.abry.problems import problems
from rtflow.studies.abry.smoothed import cori_table
from rtflow.workflow.job import Job

job = Job(snakemake)
model, params, counts = snakemake.wildcards.model, snakemake.params, job.read("counts")
region, dates, problem = next(problems(counts, cori_table(counts, params.cori), params.penalties, params.prior_cv))
draws = sampler.sample(problem, mode.solve(problem), generator(params.seed, "abry", model, region), **params.sampler)
if draws.collapsed(problem):
    job.tell(f"{region}: {fits.COLLAPSE}")

job.write(chains=fits.chain_table(problem, draws, model, region))
job.write(rt=rt_table(fits.summary(problem, draws), model, region, dates))
dims = {"R": ["date"], "O": ["date"]}
save_draws(snakemake.output.draws, draws.named(problem), dims, {"date": dates.to_numpy()}, job.label)
