"""Run each scenario from the posterior, and score it."""

from rtflow.core.draws import load_draws
from rtflow.core.seeds import generator
from rtflow.scenarios import policy
from rtflow.studies.perriens import fits
from rtflow.workflow.job import Job

job = Job(snakemake)

params, draws, later, tables, states = snakemake.params, load_draws(snakemake.input.draws), job.read("later"), [], []
for name, pieces in params.scenarios.items():
    factor, rng = policy.factor(pieces, later["date"], highest=1), generator(params.seed, "perriens", "scenario", name)
    cases, shares = fits.scenario(draws, factor, later, params.population, params.runs, rng)
    tables.append(cases.assign(scenario=name)[["scenario", *cases.columns]])
    states.append(shares.assign(scenario=name))
job.write(scenarios=tables, states=states, curves=fits.textbook_curves())
