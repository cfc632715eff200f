"""Run every policy for one variant."""

import pandas as pd

from rtflow.core.draws import load_draws
from rtflow.core.summary import pooled
from rtflow.studies.donnat import policies
from rtflow.studies.donnat.variant import as_scripts
from rtflow.workflow.job import Job

job = Job(snakemake)
params, variant, counts = snakemake.params, snakemake.wildcards.variant, job.read("counts")
r = {
    model: pd.DataFrame(pooled(load_draws(snakemake.input[model])["R"]), columns=counts["region"].unique())
    for model in ("spatial", "full")
}
settings = params.scenarios, params.hospital, params.seed, as_scripts(params.variant), params.drawn
stops, paths = policies.run(counts, job.read("groups"), r, job.read("weights")["weight"].to_numpy(), *settings)
job.write(stops=stops.assign(variant=variant), paths=paths.assign(variant=variant))
