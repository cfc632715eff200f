"""Fit one scenario by rejection ABC, and continue the accepted runs."""

import pandas as pd
from _step import step

from rtflow.core.draws import save_draws
from rtflow.core.seeds import generator
from rtflow.models import abc
from rtflow.studies.champredon import fits, forecasts
from rtflow.studies.champredon.problem import priors, problem, with_values

settings, seed, name = step.params.settings, step.params.seed, step.wildcards.scenario
counts, later, rng = step.read("counts"), step.read("later"), generator(seed, "champredon", name)
settings, ratios = with_values(settings, tuple(step.read("ratios")["used"]), step.params.scenario.get("values", {}))
simulator, prior = problem(counts, ratios, settings, step.params.scenario), priors(settings)
runs, accept = settings["abc"]["runs"], settings["abc"]["accept"]
sample, parameters, fitted = abc.rejection_with_paths(
    simulator, prior, runs, accept, seed, settings["forecast"]["runs"]
)
posterior = fits.draws(sample, rng)
save_draws(step.output["draws"], {key: values[None] for key, values in posterior.items()}, attrs=step.label)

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
step.write(**{key: table.assign(scenario=name, label=step.params.scenario["label"]) for key, table in tables.items()})
