"""Fit one scenario by rejection ABC, and continue the accepted runs."""

import pandas as pd

from rtflow.core.draws import save_draws
from rtflow.core.seeds import generator
from rtflow.models import abc
from rtflow.studies.champredon import fits, forecasts
from rtflow.studies.champredon.problem import priors, problem, with_values
from rtflow.workflow.job import Job

job = Job(snakemake)

settings, seed, name = snakemake.params.settings, snakemake.params.seed, snakemake.wildcards.scenario
counts, later, rng = job.read("counts"), job.read("later"), generator(seed, "champredon", name)
settings, ratios = with_values(settings, tuple(job.read("ratios")["used"]), snakemake.params.scenario.get("values", {}))
simulator, prior = problem(counts, ratios, settings, snakemake.params.scenario), priors(settings)
runs, accept = settings["abc"]["runs"], settings["abc"]["accept"]
sample, parameters, fitted = abc.rejection_with_paths(
    simulator, prior, runs, accept, seed, settings["forecast"]["runs"]
)
posterior = fits.draws(sample, rng)
save_draws(snakemake.output.draws, {key: values[None] for key, values in posterior.items()}, attrs=job.label)

dates, cutoff = simulator.dates, counts["date"].iloc[-1]
paths = simulator.model.simulate(parameters, len(dates), rng, fitted)
strictest = sample.best(max(round(settings["abc"]["strict_accept"] * sample.simulations), 1))
tables = {
    "posterior": fits.posterior(posterior),
    "densities": fits.densities(posterior, settings),
    "samples": pd.DataFrame([fits.efficiency("rejection", sample), fits.efficiency("rejection, strict", strictest)]),
    "daily": forecasts.daily(paths, dates),
    "totals": forecasts.totals(paths, dates, cutoff, later, settings["forecast"]),
    "milestones": forecasts.milestones(paths, dates, settings["forecast"]["thresholds"]),
    "scores": forecasts.weekly_scores(paths, dates, cutoff, later, settings["forecast"]["scored_weeks"]),
}
job.write(
    **{key: table.assign(scenario=name, label=snakemake.params.scenario["label"]) for key, table in tables.items()}
)
