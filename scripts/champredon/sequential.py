"""Reach the strict tolerance by sequential ABC, fit the growth phase, and tabulate each B_t."""

import pandas as pd

from rtflow.core.diagnostics import MIN_ESS
from rtflow.core.seeds import generator
from rtflow.core.summary import posterior_table
from rtflow.models import abc
from rtflow.scenarios import policy
from rtflow.studies.champredon import fits
from rtflow.studies.champredon.problem import priors, problem, with_values
from rtflow.workflow.job import Job

job = Job(snakemake)

settings, rng, samples = (
    snakemake.params.settings,
    generator(snakemake.params.seed, "champredon", "sequential"),
    job.read("samples"),
)
settings, ratios = with_values(settings, tuple(job.read("ratios")["used"]), snakemake.params.scenario.get("values", {}))
simulator = problem(job.read("counts"), ratios, settings, snakemake.params.scenario)
tolerance, options = samples["tolerance"].min(), snakemake.params.sequential
sample = abc.sequential(simulator, priors(settings), tolerance, options["particles"], options["budget"], rng, MIN_ESS)
growth, forecast = fits.growth_phase(simulator, settings, rng)

dates, remaining = simulator.dates[:180], 1 - samples["reduction"].iloc[0]
shapes = [
    pd.DataFrame({"label": label, "date": dates, "factor": policy.factor(pieces, dates, remaining)})
    for label, pieces in snakemake.params.shapes.items()
]
job.write(
    posterior=posterior_table(fits.draws(sample, rng)),
    efficiency=[samples.drop(columns=["scenario", "label"]), pd.DataFrame([fits.efficiency("sequential", sample)])],
    growth=growth,
    growth_forecast=forecast,
    behaviour=shapes,
)
