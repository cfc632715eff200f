"""Forecast the held-out days and score the forecasts. A side fit that did not converge is left out."""

import pandas as pd

from rtflow.core.draws import load_draws
from rtflow.core.seeds import generator
from rtflow.core.summary import is_shown, pooled
from rtflow.studies.donnat import forecasts
from rtflow.studies.donnat.variant import as_scripts, groups_of
from rtflow.workflow.job import Job

job = Job(snakemake)
params, all_counts, diagnostics = snakemake.params, job.read("counts"), job.read("diagnostics")
tables, scores, profiles = [], [], []
for index, (name, variant) in enumerate(params.variants.items()):
    counts = all_counts[all_counts["variant"] == name]
    groups, held_out = groups_of(counts, variant, params.generation_time), counts[~counts["fitted"]]
    converged = diagnostics.loc[is_shown(diagnostics) & (diagnostics["variant"] == name), "model"]
    fits = {model: load_draws(paths[index]) for model in converged if (paths := snakemake.input.get(f"draws_{model}"))}

    shape = params.runs, len(groups.counts), len(held_out) // len(groups.counts)
    rng = generator(params.seed, "donnat", "forecast", name)
    if as_scripts(variant):
        in_pool = ~pd.Index(counts["region"].unique()).isin(params.not_pooled)
        early_r = forecasts.by_growth(groups, in_pool, shape, rng)
    else:
        early_r = forecasts.by_likelihood(groups, shape, rng)
    for method, cases in [*forecasts.bayesian(groups, fits, shape, rng), *early_r]:
        tables.append(forecasts.table(cases, held_out).assign(variant=name, method=method))
        scores.append({"variant": name, "method": method, **forecasts.scores(cases, held_out)})
    if "dirichlet" in fits:
        profiles += [(name, *each) for each in enumerate(pooled(fits["dirichlet"]["weights"]).mean(axis=0), start=1)]
job.write(forecasts=tables, table1=pd.DataFrame(scores))
job.write(learnt=pd.DataFrame(profiles, columns=["variant", "lag", "weight"]))
